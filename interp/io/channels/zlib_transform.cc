#include "interp/io/channels/zlib_transform.h"

#include "interp/value/number.h"
#include "interp/value/text.h"

namespace tcl {
namespace {

class ZlibTransform final : public TransformDriver {
 public:
  ZlibTransform(Ref<ZlibStream> stream, size_t read_ahead)
      : stream_(std::move(stream)), read_ahead_(read_ahead) {}

  IoStatus Read(size_t limit, String* out) override {
    if (compresses()) return ReadBelow(limit, out);
    const size_t old_size = out->size();
    while (out->size() == old_size && !stream_->has_ended()) {
      String bytes;
      if (!may_hold_output_) {
        TCL_TRY_IO(ReadBelow(read_ahead_, &bytes));
        if (bytes.empty()) break;
      }
      std::string_view rest = bytes;
      IoStatus status = stream_->Process(&rest, Z_NO_FLUSH, limit, out);
      Unread(rest);
      if (!status.ok()) return status;
      may_hold_output_ = out->size() - old_size == limit;
    }
    return {};
  }

  IoStatus Write(std::string_view* bytes) override {
    const std::string_view all = std::exchange(*bytes, {});
    return compresses() ? Compress(all, Z_NO_FLUSH) : WriteBelow(all);
  }

  IoStatus Close() override {
    return compresses() ? Compress("", Z_FINISH) : IoStatus();
  }

  IoStatus SetOption(const Value& name, const Value& value) override {
    if (name == "-dictionary" && !is_gzip()) {
      return stream_->SetDictionary(value);
    }
    if (name == "-flush" && compresses()) return Flush(value);
    if (name == "-limit" && !compresses()) return SetReadAhead(value);
    return TransformDriver::SetOption(name, value);
  }

  IoStatus GetOption(const Value& name, Value* value) override {
    *value = OwnOption(name);
    return *value ? IoStatus() : TransformDriver::GetOption(name, value);
  }

  IoStatus AppendOptions(List* names_and_values) override {
    for (const Value& name : OptionNames(/*for_setting=*/false)) {
      if (name == "-limit") continue;
      names_and_values->Append(name);
      names_and_values->Append(OwnOption(name));
    }
    return TransformDriver::AppendOptions(names_and_values);
  }

  List OptionNames(bool for_setting) const override {
    List names;
    if (!for_setting) names.Append("-checksum");
    if (!is_gzip()) names.Append("-dictionary");
    if (for_setting && compresses()) names.Append("-flush");
    if (!for_setting && is_gzip() && !compresses()) names.Append("-header");
    if (!compresses()) names.Append("-limit");
    return names;
  }

  Directions ready_events() const override {
    const bool is_readable =
        !compresses() && (may_hold_output_ || stream_->has_ended());
    return TransformDriver::ready_events() | (is_readable ? kReadable : 0);
  }

 private:
  bool compresses() const { return stream_->mode().compresses; }
  bool is_gzip() const { return stream_->mode().format == ZlibFormat::kGzip; }

  // Returns the value of one of this transformation's own options, or no value
  // if `name` is not among them.
  Value OwnOption(const Value& name) const {
    if (name == "-checksum") return Value::Int(stream_->checksum());
    if (name == "-dictionary" && !is_gzip()) return stream_->dictionary();
    if (compresses()) return {};
    if (name == "-header" && is_gzip()) return stream_->Header().ToValue();
    if (name == "-limit") return Value::Int(static_cast<int64_t>(read_ahead_));
    return {};
  }

  IoStatus Compress(std::string_view bytes, int flush) {
    String packed;
    TCL_TRY_IO(stream_->Process(&bytes, flush, ZlibStream::kNoLimit, &packed));
    return WriteBelow(packed);
  }

  IoStatus Flush(const Value& kind) {
    if (kind == "full") return Compress("", Z_FULL_FLUSH);
    if (kind == "sync") return Compress("", Z_SYNC_FLUSH);
    return IoStatus::Failure(
        Cat("unknown -flush type \"", kind, "\": must be full or sync"),
        Value("TCL VALUE FLUSH"));
  }

  IoStatus SetReadAhead(const Value& size) {
    if (Classify(size) != NumberKind::kInt) {
      return IoStatus::Failure(Cat("expected integer but got \"", size, "\""),
                               Value("TCL VALUE INTEGER"));
    }
    if (IntOf(size) < 1 || IntOf(size) > kMaxZlibBufferSize) {
      return IoStatus::Failure(
          Cat("-limit must be between 1 and ", kMaxZlibBufferSize),
          Value("TCL VALUE READLIMIT"));
    }
    read_ahead_ = IntOf(size);
    return {};
  }

  const Ref<ZlibStream> stream_;
  size_t read_ahead_;
  // The last read reached its limit, so zlib may have more output pending.
  bool may_hold_output_ = false;
};

}  // namespace

Ref<TransformDriver> NewZlibTransform(Ref<ZlibStream> stream,
                                      size_t read_ahead) {
  return New<ZlibTransform>(std::move(stream), read_ahead);
}

}  // namespace tcl
