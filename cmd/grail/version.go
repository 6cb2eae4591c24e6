package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
)

// version is the command version.
func (t *tool) version(_ context.Context, args []string) int {
	if len(args) > 0 {
		return t.refuse(errors.New("version takes no arguments; see grail help"))
	}
	info, _ := debug.ReadBuildInfo()
	fmt.Fprintf(t.out, "grail %s %s %s/%s\n", buildVersion(info), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return success
}

// buildVersion returns the version of the module, or else the revision that it was built from.
// The information is nil if the program was built without any.
func buildVersion(info *debug.BuildInfo) string {
	const unknown = "(devel)"
	if info == nil {
		return unknown
	}
	if v := info.Main.Version; v != "" && v != unknown {
		return v
	}
	settings := map[string]string{}
	for _, s := range info.Settings {
		settings[s.Key] = s.Value
	}
	switch revision := settings["vcs.revision"]; {
	case revision == "":
		return unknown
	case settings["vcs.modified"] == "true":
		return revision + "+dirty"
	default:
		return revision
	}
}
