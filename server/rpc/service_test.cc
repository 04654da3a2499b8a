// Checks that the service refuses to start when its routes and its .proto file
// disagree. Most tests edit a copy of eval.proto, as a developer would.
#include "server/rpc/service.h"

#include <google/protobuf/descriptor.pb.h>

#include <memory>
#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "server/rpc/route_table.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {
namespace {

using google::protobuf::DescriptorPool;
using google::protobuf::FileDescriptorProto;
using google::protobuf::MethodDescriptorProto;
using ::testing::AllOf;
using ::testing::HasSubstr;

class ServiceRoutesTest : public testing::Test {
 protected:
  ServiceRoutesTest() { Service::descriptor().file()->CopyTo(&file_); }

  MethodDescriptorProto& Method(const std::string& name) {
    return *file_.mutable_service(0)->mutable_method(
        Service::descriptor().FindMethodByName(name)->index());
  }

  void AddMethodLike(const std::string& model, const std::string& name) {
    MethodDescriptorProto method = Method(model);
    method.set_name(name);
    *file_.mutable_service(0)->add_method() = method;
  }

  // Creates a service for the edited file. Returns the error, or "" for none.
  std::string StartError() {
    DescriptorPool pool;
    const auto& original = *Service::descriptor().file();
    for (int i = 0; i < original.dependency_count(); ++i) {
      FileDescriptorProto dependency;
      original.dependency(i)->CopyTo(&dependency);
      pool.BuildFile(dependency);
    }
    std::unique_ptr<Service> service;
    const absl::Status status =
        Service::Create({}, &service, *pool.BuildFile(file_)->service(0));
    EXPECT_EQ(service != nullptr, status.ok());
    return std::string(status.message());
  }

  FileDescriptorProto file_;
};

TEST_F(ServiceRoutesTest, EveryMethodOfTheContractHasAMatchingRoute) {
  EXPECT_EQ(StartError(), "");
}

TEST_F(ServiceRoutesTest, NewUnaryMethodNeedsARoute) {
  AddMethodLike("Eval", "Subst");
  EXPECT_EQ(StartError(),
            "RPC Subst has no route; add one to Service::Impl::Routes, in "
            "server/rpc/service.cc");
}

TEST_F(ServiceRoutesTest, NewStreamingMethodIsNotTakenForAnImport) {
  AddMethodLike("ImportSession", "Upload");
  EXPECT_THAT(StartError(), HasSubstr("RPC Upload has no route"));
}

TEST_F(ServiceRoutesTest, RouteNeedsAMethod) {
  Method("GetInt").set_name("GetInteger");
  EXPECT_THAT(StartError(),
              AllOf(HasSubstr("RPC GetInt has a route, but"),
                    HasSubstr("has no such method"), HasSubstr("remove")));
}

TEST_F(ServiceRoutesTest, UnaryRouteCannotServeAStream) {
  Method("Eval").set_server_streaming(true);
  EXPECT_THAT(StartError(),
              HasSubstr("RPC Eval is declared as (tcleval.v1.EvalRequest) "
                        "returns (stream tcleval.v1.EvalResponse), but its "
                        "route is for (tcleval.v1.EvalRequest) returns "
                        "(tcleval.v1.EvalResponse); correct the route"));
}

TEST_F(ServiceRoutesTest, StreamingRouteMustHaveTheSameDirections) {
  Method("ExportSession").set_client_streaming(true);
  EXPECT_THAT(StartError(), HasSubstr("RPC ExportSession is declared as"));
}

TEST_F(ServiceRoutesTest, RequestTypeMustMatch) {
  Method("GetSession").set_input_type(".tcleval.v1.EvalRequest");
  EXPECT_THAT(StartError(), HasSubstr("RPC GetSession is declared as"));
}

TEST_F(ServiceRoutesTest, ResponseTypeMustMatch) {
  Method("Attach").set_output_type(".tcleval.v1.Session");
  EXPECT_THAT(StartError(), HasSubstr("RPC Attach is declared as"));
}

Route EvalRoute(Route::UnaryHandler handler) {
  return Route::Unary<v1::EvalRequest, v1::EvalResponse>("Eval",
                                                         std::move(handler));
}

std::string InitError(std::vector<Route> routes) {
  return std::string(
      RouteTable().Init(Service::descriptor(), std::move(routes)).message());
}

TEST(RouteTableTest, MethodMayHaveOnlyOneRoute) {
  const Route route = EvalRoute([](const auto&) { return Continuation(); });
  EXPECT_THAT(InitError({route, route}), HasSubstr("RPC Eval has two routes"));
}

TEST(RouteTableTest, RouteNeedsAHandler) {
  EXPECT_THAT(InitError({EvalRoute(nullptr)}), HasSubstr("no handler"));
}

}  // namespace
}  // namespace tcleval
