package main

import (
	"runtime/debug"
	"strings"
)

// release is set by a release's build, with -ldflags "-X main.release=1.2.3".
var release string

// fallbackVersion is the version of a build that neither release nor Go's module names.
const fallbackVersion = "0.1.0"

func version() string {
	if release != "" {
		return strings.TrimPrefix(release, "v")
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return strings.TrimPrefix(info.Main.Version, "v")
	}
	return fallbackVersion
}
