// A unit of `layouts:`. It holds no values: it reads and writes other units' points.
#pragma once

#include <functional>

#include "registers/access.hpp"

namespace regbridge {

struct Mapping {
  /// As masters see it here.
  Point point;
  UnitId unit = 0;
  /// Just the elements that are taken.
  Point source;
  Encoding source_encoding;
  /// Values are rounded to fit.
  bool lossy = false;
  /// The raw value to serve in place of an exception.
  std::optional<double> fallback;
  /// The index of the first element that is taken.
  std::size_t first = 0;
};

struct LayoutSpec {
  std::string name;
  UnitId unit = 0;
  Encoding encoding;
  /// By source unit, table and address.
  std::vector<Mapping> mappings;

  [[nodiscard]] std::vector<Point> points() const;
};

class Layout final : public Readable {
 public:
  Layout(LayoutSpec spec, std::function<Readable*(UnitId)> sources)
      : spec_(std::move(spec)), sources_(std::move(sources)) {}

  [[nodiscard]] const std::string& name() const { return spec_.name; }
  ReadResult read(const Range& range, Time now, std::span<std::uint16_t> out) override;

  [[nodiscard]] bool has(const Range& range, bool to_write) const override;

  struct Parts {
    struct Part {
      UnitId unit;
      Write write;
      /// It sets a trigger to something other than 0.
      bool may_fire;
    };

    Exception refusal = Exception::none;
    /// A unit's follow one another, in the order of its own addresses.
    std::vector<Part> writes;
  };
  /// The writes to the sources that this one stands for.
  [[nodiscard]] Parts split(const Write& write) const;

  struct SourceCall {
    Exception refusal = Exception::none;
    UnitId unit = 0;
    CommandCall call;
  };
  /// The call to a source that this one stands for.
  [[nodiscard]] SourceCall resolve(const CommandCall& call) const;

 private:
  const LayoutSpec spec_;
  const std::function<Readable*(UnitId)> sources_;
};

}  // namespace regbridge
