#ifndef COMMON_VERSION_H_
#define COMMON_VERSION_H_

namespace tcleval {

// The release's version, as MAJOR.MINOR.PATCH. The build generates the
// definition from the file VERSION at the root of the repository.
extern const char kVersion[];

}  // namespace tcleval

#endif  // COMMON_VERSION_H_
