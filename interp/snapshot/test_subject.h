// What the tests of saving and loading share.
#ifndef INTERP_SNAPSHOT_TEST_SUBJECT_H_
#define INTERP_SNAPSHOT_TEST_SUBJECT_H_

#include <gtest/gtest.h>

#include <fstream>
#include <iterator>
#include <memory>
#include <string>
#include <vector>

#include "interp/interpreter.h"
#include "interp/testing/test_host.h"

namespace tcl {

inline std::string ReadFile(const std::string& name) {
  std::ifstream file("tests/snapshots/" + name, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

// An interpreter, and the frames in which it has saved its changes.
class Subject {
 public:
  explicit Subject(Limits limits = {}) : interpreter_(&host_, limits) {}

  template <typename Job>
  Outcome Do(const Job& job) {
    Outcome outcome;
    interpreter_.RunToEnd(
        [&](Evaluator& evaluator) { outcome = job(evaluator); });
    return outcome;
  }
  Outcome Eval(std::string_view script) {
    return Do([&](Evaluator& evaluator) { return evaluator.Eval(script); });
  }
  std::string Run(std::string_view script) {
    const Outcome outcome = Eval(script);
    EXPECT_EQ(outcome.code, 0) << outcome.error_info;
    return outcome.result;
  }
  std::string Describe() {
    static const std::string script = ReadFile("describe.tcl");
    return Run(script);
  }

  Outcome TryExport(std::string* snapshot) {
    return Do([&](Evaluator& evaluator) { return evaluator.Export(snapshot); });
  }
  std::string Export() {
    std::string snapshot;
    EXPECT_EQ(TryExport(&snapshot).result, "");
    return snapshot;
  }
  Outcome Import(std::string_view snapshot) {
    return Do([&](Evaluator& evaluator) { return evaluator.Import(snapshot); });
  }
  std::unique_ptr<Subject> Fork() {
    auto copy = std::make_unique<Subject>();
    EXPECT_EQ(copy->Import(Export()).result, "");
    return copy;
  }

  Changes Commit() {
    Changes changes;
    EXPECT_EQ(Do([&](Evaluator& evaluator) {
                return evaluator.SaveChanges(&changes);
              }).result,
              "");
    if (changes.is_whole) frames.clear();
    if (!changes.frame.empty()) frames.push_back(changes.frame);
    return changes;
  }
  // Runs a script and commits, and returns the size of the new frame.
  size_t Cost(std::string_view script) {
    Run(script);
    return Commit().frame.size();
  }
  void Reload() {
    EXPECT_EQ(
        Do([&](Evaluator& evaluator) { return evaluator.Load(frames); }).result,
        "");
  }
  std::unique_ptr<Subject> Reloaded() const {
    auto copy = std::make_unique<Subject>();
    copy->frames = frames;
    copy->Reload();
    return copy;
  }

  size_t memory_used() const { return interpreter_.memory_used(); }

  std::vector<std::string> frames;

 private:
  TestHost host_;
  Interpreter interpreter_;
};

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_TEST_SUBJECT_H_
