#include "server/grpc/reflection.h"

#include <google/protobuf/descriptor.pb.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "grpc/reflection/v1alpha/reflection.pb.h"
#include "server/grpc/health.h"
#include "server/rpc/service.h"

namespace tcleval {
namespace {

using google::protobuf::FileDescriptor;
using Request = grpc::reflection::v1alpha::ServerReflectionRequest;
using Response = grpc::reflection::v1alpha::ServerReflectionResponse;

// Adds `file` and all that it imports. Returns false if `file` is null.
bool AddFiles(const FileDescriptor* file, Response* response) {
  if (file == nullptr) return false;
  std::vector<const FileDescriptor*> files = {file};
  for (size_t i = 0; i < files.size(); ++i) {
    google::protobuf::FileDescriptorProto encoded;
    files[i]->CopyTo(&encoded);
    response->mutable_file_descriptor_response()->add_file_descriptor_proto(
        encoded.SerializeAsString());
    for (int k = 0; k < files[i]->dependency_count(); ++k) {
      if (std::ranges::find(files, files[i]->dependency(k)) == files.end())
        files.push_back(files[i]->dependency(k));
    }
  }
  return true;
}

// Returns false if there is no such thing as `request` asks for.
bool Answer(const Request& request, Response* response) {
  const auto& pool = *google::protobuf::DescriptorPool::generated_pool();
  switch (request.message_request_case()) {
    case Request::kFileByFilename:
      return AddFiles(pool.FindFileByName(request.file_by_filename()),
                      response);
    case Request::kFileContainingSymbol:
      return AddFiles(
          pool.FindFileContainingSymbol(request.file_containing_symbol()),
          response);
    case Request::kAllExtensionNumbersOfType:
      // No message has any extension.
      response->mutable_all_extension_numbers_response()->set_base_type_name(
          request.all_extension_numbers_of_type());
      return pool.FindMessageTypeByName(
                 request.all_extension_numbers_of_type()) != nullptr;
    case Request::kListServices:
      for (const auto* service :
           {&Service::descriptor(), &HealthService(), &ReflectionService()}) {
        response->mutable_list_services_response()->add_service()->set_name(
            service->full_name());
      }
      return true;
    default:
      return false;
  }
}

// Reads and writes alternate, so no lock is needed. A cancellation ends
// whichever is in progress, and then the next read.
class ReflectionStream final : public StreamingCall::Listener {
 public:
  explicit ReflectionStream(std::shared_ptr<StreamingCall> stream)
      : stream_(std::move(stream)) {}

  void OnStart() override { stream_->Read(); }
  Continuation OnMessage(std::unique_ptr<Call::Message> message,
                         size_t /*bytes*/) override {
    const auto& request = static_cast<const Request&>(*message);
    Response response;
    response.set_valid_host(request.host());
    *response.mutable_original_request() = request;
    if (!Answer(request, &response)) {
      auto& error = *response.mutable_error_response();
      error.set_error_code(static_cast<int>(absl::StatusCode::kNotFound));
      error.set_error_message("the server has no such file, symbol or type");
    }
    stream_->Write(response);
    return nullptr;
  }
  void OnWritten() override { stream_->Read(); }
  void OnReadEnd(const absl::Status& status) override {
    stream_->Finish(status);
  }
  void OnCancel() override {}

 private:
  const std::shared_ptr<StreamingCall> stream_;
};

}  // namespace

const google::protobuf::ServiceDescriptor& ReflectionService() {
  static const auto& service = *Request::descriptor()->file()->service(0);
  return service;
}

std::shared_ptr<StreamingCall::Listener> ServeReflection(
    std::shared_ptr<StreamingCall> stream) {
  return std::make_shared<ReflectionStream>(std::move(stream));
}

}  // namespace tcleval
