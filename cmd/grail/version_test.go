package main

import (
	"runtime"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestVersion(t *testing.T) {
	for _, args := range []string{"version", "--version"} {
		if status, out, log := call(t, args, ""); status != success || !strings.HasPrefix(out, "grail ") || !strings.Contains(out, runtime.Version()) {
			t.Errorf("grail %s: status %d\n%s%s", args, status, out, log)
		}
	}
	expectReply(t, "version x", "", reply{wrongCall, "", "grail: version takes no arguments; see grail help\n"})

	revision, modified := debug.BuildSetting{Key: "vcs.revision", Value: "abc"}, debug.BuildSetting{Key: "vcs.modified", Value: "true"}
	built := func(version string, settings ...debug.BuildSetting) string {
		return buildVersion(&debug.BuildInfo{Main: debug.Module{Version: version}, Settings: settings})
	}
	got := []string{built("v1.2.0", revision), built("(devel)", revision), built("", revision, modified), built("(devel)"), buildVersion(nil)}
	if diff := cmp.Diff([]string{"v1.2.0", "abc", "abc+dirty", "(devel)", "(devel)"}, got); diff != "" {
		t.Errorf("versions (-want +got):\n%s", diff)
	}
}
