#include "interp/io/channels/basic_drivers.h"

#include <algorithm>

#include "interp/io/channels/channel_registry.h"

namespace tcl {
namespace {

class FileDriver final : public ChannelDriver {
 public:
  explicit FileDriver(Ref<OpenFile> file) : file_(std::move(file)) {}

  IoStatus Read(size_t limit, String* out) override {
    return {file_->Read(limit, out)};
  }
  IoStatus Write(std::string_view* bytes) override {
    return {file_->Write(std::exchange(*bytes, {}))};
  }
  bool can_seek() const override { return true; }
  IoStatus Seek(int64_t offset, int origin, int64_t* position) override {
    return {file_->Seek(offset, origin, position)};
  }
  IoStatus Truncate(int64_t size) override { return {file_->Truncate(size)}; }
  void Salvage(std::string_view bytes) noexcept override {
    if (file_->is_on_host()) file_->Write(bytes);
  }

 private:
  const Ref<OpenFile> file_;
};

// The driver of stdin, stdout and stderr. It flushes stdout before reading
// stdin or writing stderr, so that the three stay in order even when stdout is
// fully buffered.
class StandardDriver final : public ChannelDriver {
 public:
  StandardDriver(Host& host, ChannelRegistry& registry, Stream stream)
      : host_(host), registry_(registry), stream_(stream) {}

  IoStatus Read(size_t limit, String* out) override {
    registry_.FlushQuietly("stdout");
    String bytes(limit, '\0');
    // Reserves first, so that a failed allocation cannot lose bytes already
    // read.
    out->reserve(out->size() + limit);
    const std::ptrdiff_t size = host_.Read(bytes.data(), limit);
    if (size < 0) return {static_cast<int>(-size)};
    out->append(bytes, 0, size);
    return {};
  }

  IoStatus Write(std::string_view* bytes) override {
    if (stream_ == Stream::kErr) registry_.FlushQuietly("stdout");
    return {host_.Write(stream_, std::exchange(*bytes, {}))};
  }

  bool is_standard() const override { return true; }

 private:
  Host& host_;
  ChannelRegistry& registry_;  // Kept alive by the channel's reference.
  const Stream stream_;
};

struct Pipe final : RefCounted {
  size_t size() const { return bytes.size() - start; }

  String bytes;
  size_t start = 0;
  bool is_broken = false;  // One end is closed.
};

class PipeDriver final : public ChannelDriver {
 public:
  explicit PipeDriver(Ref<Pipe> pipe) : pipe_(std::move(pipe)) {}
  ~PipeDriver() override { pipe_->is_broken = true; }

  IoStatus Read(size_t limit, String* out) override {
    Pipe& pipe = *pipe_;
    if (pipe.size() == 0 && !pipe.is_broken) {
      return {is_blocking_ ? EDEADLK : EAGAIN};
    }
    out->append(pipe.bytes, pipe.start, limit);
    pipe.start += std::min(limit, pipe.size());
    if (pipe.start >= pipe.size()) {
      pipe.bytes.erase(0, std::exchange(pipe.start, 0));
    }
    return {};
  }

  IoStatus Write(std::string_view* bytes) override {
    if (pipe_->is_broken) return {EPIPE};
    pipe_->bytes.append(*bytes);
    *bytes = {};
    return {};
  }

  IoStatus SetBlocking(bool blocking) override {
    is_blocking_ = blocking;
    return {};
  }

  Directions ready_events() const override {
    if (pipe_->is_broken) return kBothWays;
    return (pipe_->size() > 0 ? kReadable : 0) |
           (pipe_->size() < kCapacity ? kWritable : 0);
  }

 private:
  // With this many unread bytes, the pipe stops reporting writable events.
  // Writes still succeed.
  static constexpr size_t kCapacity = 64 << 10;

  const Ref<Pipe> pipe_;
  bool is_blocking_ = true;
};

}  // namespace

Ref<ChannelDriver> NewFileDriver(Ref<OpenFile> file) {
  return New<FileDriver>(std::move(file));
}

Ref<ChannelDriver> NewStandardDriver(Host& host, ChannelRegistry& registry,
                                     Stream stream) {
  return New<StandardDriver>(host, registry, stream);
}

PipeEnds NewPipe() {
  const Ref<Pipe> pipe = New<Pipe>();
  PipeEnds ends;
  ends.reader = New<PipeDriver>(pipe);
  ends.writer = New<PipeDriver>(pipe);
  return ends;
}

}  // namespace tcl
