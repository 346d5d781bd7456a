// Package release says which release the running program is.
package release

import "runtime/debug"

// Version is the module's version, or "devel" for a build that has none.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
