#include "interp/commands/system/zlib_stream_command.h"

#include <algorithm>

#include "interp/commands/system/families.h"
#include "interp/io/channels/zlib_transform.h"
#include "interp/value/chars.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

// Counts an interpreter's streams, to number their commands.
struct StreamCount final : Extension {
  Value Save(Saver& /*saver*/, Interp& /*in*/) const override {
    return Record(kSavedStreamCount.kind, made);
  }

  int64_t made = 0;
};

// The options of `put` and `add`.
struct PutOptions {
  int flush = Z_NO_FLUSH;
  Value dictionary;
};

Code GetPutOptions(Interp& in, Args words, bool is_add, PutOptions* options) {
  enum Option { kBuffer, kDictionary, kFinalize, kFlush, kFullFlush };
  static constexpr std::string_view kNames[] = {
      "-buffer", "-dictionary", "-finalize", "-flush", "-fullflush"};
  constexpr int kFlushes[] = {Z_FINISH, Z_SYNC_FLUSH, Z_FULL_FLUSH};
  const int first = is_add ? kBuffer : kDictionary;
  for (size_t i = 0; i < words.size(); ++i) {
    int option = 0;
    TCL_TRY(GetOption(in, words[i], Names(kNames).subspan(first), &option));
    option += first;
    if (option >= kFinalize) {
      if (options->flush != Z_NO_FLUSH) {
        return in.Error(
            R"("-flush", "-fullflush" and "-finalize" options are mutually )"
            "exclusive",
            {"TCL", "ZIP", "EXCLUSIVE"});
      }
      options->flush = kFlushes[option - kFinalize];
    } else if (++i == words.size()) {
      return in.Error(
          Cat("\"", kNames[option], "\" option must be followed by ",
              option == kBuffer ? "integer decompression buffersize"
                                : "compression dictionary bytes"),
          {"TCL", "ZIP", "NOVAL"});
    } else if (option == kDictionary) {
      options->dictionary = words[i];
    } else {
      int unused = 0;
      TCL_TRY(GetZlibBufferSize(in, words[i], "buffer size", 1, &unused));
    }
  }
  return kOk;
}

// The command of one stream. It compresses data when that is put, but
// decompresses only when output is asked for.
class StreamCommand final : public Command {
 public:
  explicit StreamCommand(Ref<ZlibStream> stream) : stream_(std::move(stream)) {}

  Value Save(Saver& saver) const override {
    return saver.Refuse(ns->interp, "zlib stream", FullName());
  }

  Code Invoke(Interp& in, Args words) override {
    static constexpr std::string_view kNames[] = {
        "add",       "checksum", "close",  "eof", "finalize", "flush",
        "fullflush", "get",      "header", "put", "reset"};
    if (words.size() < 2) {
      return in.WrongArgs(words.first(1), "option data ?...?");
    }
    Method method = kAdd;
    TCL_TRY(GetOption(in, words[1], kNames, &method));
    if (method == kAdd || method == kPut) return Put(in, words, method == kAdd);
    if (method == kGet) {
      if (words.size() > 3) return in.WrongArgs(words.first(2), "?count?");
      int count = -1;
      if (words.size() == 3) TCL_TRY(GetInt(in, words[2], &count));
      return Get(in, count < 0 ? ZlibStream::kNoLimit : count);
    }
    if (words.size() > 2) return in.WrongArgs(words.first(2), "");
    return InvokePlain(in, method);
  }

 private:
  enum Method {
    kAdd,
    kChecksum,
    kClose,
    kEof,
    kFinalize,
    kFlush,
    kFullFlush,
    kGet,
    kHeader,
    kPut,
    kReset,
  };

  bool compresses() const { return stream_->mode().compresses; }
  bool is_at_end() const { return !compresses() && stream_->has_ended(); }

  // The methods that take no arguments.
  Code InvokePlain(Interp& in, Method method) {
    switch (method) {
      case kChecksum:
        return in.Ok(stream_->checksum());
      case kClose:
        DeleteCommand(in, *this);
        return in.Ok();
      case kEof:
        return in.Ok(is_at_end());
      case kHeader:
        if (compresses() || stream_->mode().format != ZlibFormat::kGzip) {
          return in.Error("only gunzip streams can produce header information",
                          {"TCL", "ZIP", "BADOP"});
        }
        return in.Ok(stream_->Header());
      case kReset:
        start_ = held_.size();
        stream_->Reset();
        return in.Ok();
      default:
        return Feed(in, "",
                    method == kFinalize ? Z_FINISH
                    : method == kFlush  ? Z_SYNC_FLUSH
                                        : Z_FULL_FLUSH);
    }
  }

  Code Put(Interp& in, Args words, bool is_add) {
    PutOptions options;
    if (words.size() > 2) {
      TCL_TRY(GetPutOptions(in, words.subspan(2, words.size() - 3), is_add,
                            &options));
    }
    if (options.dictionary) {
      const IoStatus status = stream_->SetDictionary(options.dictionary);
      if (!status.ok()) return status.Raise(in, "");
    }
    TCL_TRY(Feed(in, BytesOf(words.back()).narrow(), options.flush));
    return is_add ? Get(in, ZlibStream::kNoLimit) : kOk;
  }

  Code Feed(Interp& in, std::string_view bytes, int flush) {
    if (is_at_end()) {
      return in.Error("already past compressed stream end",
                      {"TCL", "ZIP", "CLOSED"});
    }
    if (start_ >= held_.size() / 2) held_.erase(0, std::exchange(start_, 0));
    IoStatus status;
    if (!compresses()) {
      held_.append(bytes);
    } else if (!stream_->has_ended()) {
      status = stream_->Process(&bytes, flush, ZlibStream::kNoLimit, &held_);
    } else if (!bytes.empty()) {
      status = stream_->Failure(Z_STREAM_ERROR);
    }
    return status.ok() ? in.Ok() : status.Raise(in, "");
  }

  Code Get(Interp& in, size_t limit) {
    std::string_view rest = std::string_view(held_).substr(start_);
    if (compresses()) {
      in.Ok(BinaryValue(rest.substr(0, limit)));
      start_ += std::min(limit, rest.size());
      return kOk;
    }
    const Finally advance([&] { start_ = held_.size() - rest.size(); });
    String bytes;
    const IoStatus status = stream_->Process(&rest, Z_NO_FLUSH, limit, &bytes);
    return status.ok() ? in.Ok(BinaryValue(bytes)) : status.Raise(in, "");
  }

  const Ref<ZlibStream> stream_;
  String held_;  // Compressed data. The bytes before `start_` are consumed.
  size_t start_ = 0;
};

}  // namespace

Code DefineZlibStreamCommand(Interp& in, Ref<ZlibStream> stream) {
  Namespace* ns = nullptr;
  TCL_TRY(EnsureNamespace(in, "::tcl::zlib", &ns));
  String name;
  do {
    name = Cat("streamcmd_", ++in.State<StreamCount>().made);
  } while (ns->FindCommand(name) != nullptr);
  DefineCommand(in, *ns, name, New<StreamCommand>(std::move(stream)));
  return in.Ok(ns->Qualify(name));
}

Code GetZlibBufferSize(Interp& in, const Value& value, std::string_view what,
                       int least, int* size) {
  TCL_TRY(GetInt(in, value, size));
  if (*size >= least && *size <= kMaxZlibBufferSize) return kOk;
  return in.Error(Cat(what, " must be ", least, " to ", kMaxZlibBufferSize),
                  {"TCL", "VALUE", "BUFFERSIZE"});
}

namespace {

void LoadStreamCount(Loader& /*loader*/, Interp& in, Fields& saved) {
  in.State<StreamCount>().made = saved.Int();
}

}  // namespace

const SavedType kSavedStreamCount = {.kind = SavedKind{39},
                                     .load_interp_extension = LoadStreamCount};

}  // namespace tcl
