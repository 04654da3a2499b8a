#include "interp/oo/chain.h"

#include <algorithm>

#include "interp/oo/object.h"

namespace tcl::oo {
namespace {

// How many chains for undefined method names a ChainCache holds. Scripts can
// make up any number of such names.
constexpr size_t kMaxUnknownNames = 64;

// Builds a chain for an object that has the definitions `own` and the class
// `cls`. Either may be null.
//
// Each search walks the class graph twice: first for the methods that it
// reaches through a mixin, then for the rest. A method that is found again
// moves to the end of the chain.
class ChainBuilder {
 public:
  ChainBuilder(Definitions* own, Class* cls)
      : own_(own), class_(cls), chain_(New<Chain>()) {}

  Ref<Chain> ForMethod(const Value& name, bool is_public,
                       bool is_inside_filter) {
    chain_->is_public = is_public;
    chain_->is_inside_filter = is_inside_filter;
    if (name && !is_inside_filter) AddFilters();
    if (name) AddMethods(name, is_public, nullptr);
    if (!chain_->has_target()) {
      chain_->kind = Chain::Kind::kUnknown;
      AddMethods(Value("unknown"), /*must_be_exported=*/false, nullptr);
    }
    return chain_;
  }

  Ref<Chain> ForLifecycle(Chain::Kind kind) {
    chain_->kind = kind;
    AddMethods(Value(), /*must_be_exported=*/false, nullptr);
    return chain_;
  }

 private:
  // The parameters and state of one walk of the class graph.
  struct Search {
    const Value& name;
    Definitions* filter_source;
    bool wants_mixins;
    bool is_in_mixin;
    // Cleared at the first entry for `name`, since only that entry decides
    // whether the method is exported.
    bool must_be_exported;
  };

  void AddFilters() {
    if (own_ != nullptr) {
      for (const Ref<Class>& mixin : own_->mixins) {
        AddClassFilters(*mixin, true, true);
      }
      AddFiltersOf(*own_);
    }
    if (class_ != nullptr) {
      AddClassFilters(*class_, true, false);
      AddClassFilters(*class_, false, false);
    }
    chain_->filter_count = chain_->steps.size();
  }

  void AddClassFilters(Class& cls, bool wants_mixins, bool is_in_mixin) {
    CheckStack();
    Poll();
    for (const Ref<Class>& mixin : cls.mixins) {
      AddClassFilters(*mixin, wants_mixins, true);
    }
    if (wants_mixins == is_in_mixin) AddFiltersOf(cls);
    for (const Ref<Class>& superclass : cls.superclasses) {
      AddClassFilters(*superclass, wants_mixins, is_in_mixin);
    }
  }

  void AddFiltersOf(Definitions& source) {
    for (const Value& name : source.filters) {
      if (source.is_class && std::exchange(class_filters_[name], true))
        continue;
      AddMethods(name, /*must_be_exported=*/false, &source);
    }
  }

  void AddMethods(const Value& name, bool must_be_exported,
                  Definitions* filter_source) {
    Method* own_method = own_ == nullptr ? nullptr : Find(*own_, name);
    if (own_method != nullptr) {
      if (must_be_exported && !own_method->is_exported) return;
      must_be_exported = false;
    }
    if (own_ != nullptr) {
      for (const Ref<Class>& mixin : own_->mixins) {
        Walk(*mixin, {name, filter_source, true, true, must_be_exported});
      }
    }
    if (class_ != nullptr) {
      Walk(*class_, {name, filter_source, true, false, must_be_exported});
    }
    if (own_method != nullptr) Add(*own_method, filter_source);
    if (class_ != nullptr) {
      Walk(*class_, {name, filter_source, false, false, must_be_exported});
    }
  }

  void Walk(const Class& cls, Search search) {
    CheckStack();
    Poll();
    if (search.wants_mixins) {
      Search inside = search;
      inside.is_in_mixin = true;
      for (const Ref<Class>& mixin : cls.mixins) Walk(*mixin, inside);
    }
    if (Method* method = Find(cls, search.name)) {
      if (search.must_be_exported && !method->is_exported) return;
      search.must_be_exported = false;
      if (search.wants_mixins == search.is_in_mixin) {
        Add(*method, search.filter_source);
      }
    }
    for (const Ref<Class>& superclass : cls.superclasses) {
      Walk(*superclass, search);
    }
  }

  // With no `name`, finds the constructor or destructor. Null if there is none.
  Method* Find(const Definitions& definitions, const Value& name) const {
    if (!name) {
      const auto& cls = static_cast<const Class&>(definitions);
      return chain_->kind == Chain::Kind::kConstructor ? cls.constructor.get()
                                                       : cls.destructor.get();
    }
    const Ref<Method>* method = definitions.methods.Find(name);
    return method == nullptr ? nullptr : method->get();
  }

  void Add(Method& method, Definitions* filter_source) {
    if (!method.is_implemented()) return;
    Vector<Chain::Step>& steps = chain_->steps;
    const auto earlier = std::find_if(
        steps.begin() + static_cast<ptrdiff_t>(chain_->filter_count),
        steps.end(),
        [&](const Chain::Step& step) { return step.method == &method; });
    if (earlier == steps.end()) {
      steps.push_back({&method, filter_source});
    } else {
      std::rotate(earlier, earlier + 1, steps.end());
    }
  }

  Definitions* const own_;
  Class* const class_;
  const Ref<Chain> chain_;
  // The filter names that some class has already contributed.
  Table<bool> class_filters_;
};

// Returns the cache of `definitions`, emptied first if it is out of date.
ChainCache& FreshCache(Definitions& definitions, uint64_t epoch) {
  if (definitions.chains.epoch != epoch) [[unlikely]] {
    definitions.chains = {.epoch = epoch};
  }
  return definitions.chains;
}

// Collects method names. The first entry for a name decides its visibility.
class NameCollector {
 public:
  void AddOwn(const Definitions& definitions) {
    for (const auto& entry : definitions.methods) {
      NameInfo& info = names_[entry.key];
      if (!std::exchange(info.is_decided, true)) {
        info.is_exported = entry.value->is_exported;
      }
      info.is_implemented |= entry.value->is_implemented();
    }
  }

  void AddClass(const Class& cls) {
    CheckStack();
    Poll();
    if (std::exchange(visited_[Value::Int(cls.owner->scope->id)], true)) return;
    for (const Ref<Class>& mixin : cls.mixins) AddClass(*mixin);
    AddOwn(cls);
    for (const Ref<Class>& superclass : cls.superclasses) AddClass(*superclass);
  }

  List Sorted(bool only_public) const {
    List names;
    for (const auto& entry : names_) {
      if (entry.value.is_implemented &&
          (entry.value.is_exported || !only_public)) {
        names.Append(entry.key.str());
      }
    }
    const std::span<Value> all = names.MutableElements();
    std::sort(all.begin(), all.end(),
              [](const Value& a, const Value& b) { return a.str() < b.str(); });
    return names;
  }

 private:
  struct NameInfo {
    bool is_decided = false;
    bool is_exported = false;
    bool is_implemented = false;
  };

  Table<NameInfo> names_;
  Table<bool> visited_;
};

[[gnu::noinline]] Ref<Chain> BuildAndCache(Object& object, const Value& name,
                                           bool is_public, ChainCache& cache) {
  Ref<Chain> chain = ChainBuilder(object.own.get(), object.of_class.get())
                         .ForMethod(name, is_public, object.is_filtering);
  const bool is_unknown = chain->kind == Chain::Kind::kUnknown;
  if (!is_unknown || cache.unknown_count < kMaxUnknownNames) {
    cache.by_name[is_public][object.is_filtering][name] = chain;
    if (is_unknown) ++cache.unknown_count;
  }
  return chain;
}

}  // namespace

Chain::Chain() = default;
Chain::~Chain() = default;

std::string_view Chain::Noun() const {
  if (kind == Kind::kConstructor) return "constructor";
  return kind == Kind::kDestructor ? "destructor" : "method";
}

List Chain::Describe() const {
  List description;
  for (const Step& step : steps) {
    const Definitions& declarer = *step.method->declarer;
    const std::string_view role = kind == Kind::kUnknown ? "unknown" : "method";
    description.Append(ListValue(
        {Value(step.filter_source ? "filter" : role), step.method->name,
         declarer.is_class ? declarer.owner->Name() : Value("object"),
         step.method->TypeName()}));
  }
  return description;
}

Ref<Chain> MethodChain(Object& object, const Value& name, bool is_public) {
  Definitions* holder = object.own ? object.own.get() : object.of_class.get();
  if (holder == nullptr) return New<Chain>();
  ChainCache& cache = FreshCache(*holder, object.foundation->epoch);
  if (const Ref<Chain>* chain =
          cache.by_name[is_public][object.is_filtering].Find(name)) [[likely]] {
    return *chain;
  }
  return BuildAndCache(object, name, is_public, cache);
}

Ref<Chain> NamelessChain(Object& object, bool is_public) {
  return ChainBuilder(object.own.get(), object.of_class.get())
      .ForMethod(Value(), is_public, object.is_filtering);
}

Ref<Chain> InstanceChain(Class& cls, const Value& name) {
  return ChainBuilder(nullptr, &cls).ForMethod(name, true, false);
}

Ref<Chain> LifecycleChain(Class& cls, Chain::Kind kind) {
  ChainCache& cache = FreshCache(cls, cls.owner->foundation->epoch);
  Ref<Chain>& chain = kind == Chain::Kind::kConstructor ? cache.constructors
                                                        : cache.destructors;
  if (!chain) chain = ChainBuilder(nullptr, &cls).ForLifecycle(kind);
  return chain;
}

List MethodNames(const Definitions* own, const Class* cls, bool only_public) {
  NameCollector collector;
  if (own != nullptr) collector.AddOwn(*own);
  if (cls != nullptr) collector.AddClass(*cls);
  if (own != nullptr) {
    for (const Ref<Class>& mixin : own->mixins) collector.AddClass(*mixin);
  }
  return collector.Sorted(only_public);
}

}  // namespace tcl::oo
