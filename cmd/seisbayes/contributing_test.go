package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
)

func TestTheContributorsInversionBuildsAndRunsAsItIsWritten(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the program")
	}
	root, err := filepath.Abs(projectRoot)
	succeeds(t, err)
	folder, added := t.TempDir(), map[string]string{}
	for _, block := range readManual(t)["docs/contributing.md"].blocks {
		if heading, _, _ := strings.Cut(block.text, "\n"); strings.HasSuffix(heading, ".go") {
			path := filepath.Join(folder, filepath.Base(heading))
			added[filepath.Join(root, strings.TrimPrefix(heading, "// "))] = path
			putText(t, path, block.text)
		}
	}
	if len(added) != 2 {
		t.Fatalf("the page adds %d files, not one package and one command", len(added))
	}
	overlay, err := json.Marshal(map[string]any{"Replace": added})
	succeeds(t, err)
	putText(t, filepath.Join(folder, "overlay.json"), string(overlay))
	run := func(dir, program string, args ...string) string {
		command := exec.CommandContext(t.Context(), program, args...)
		command.Dir = dir
		said, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%q: %v\n%s", args, err, said)
		}
		return string(said)
	}
	info, _ := debug.ReadBuildInfo()
	race := slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) // whose packages are compiled already
	program := filepath.Join(folder, "program")
	run(".", "go", "build", fmt.Sprint("-race=", race), "-buildvcs=false", "-overlay", filepath.Join(folder, "overlay.json"), "-o", program, ".")

	putText(t, filepath.Join(folder, "a.csv"), "depth_m,time_ms\n100,50\n200,100\n500,200\n800,300\n")
	putText(t, filepath.Join(folder, "bounds.csv"), "layer,property,min,max\n1,vp,1500,4000\n2,vp,1500,4000\n1,thickness,200,200\n")
	for _, line := range []string{
		"invert checkshot a.csv --bounds bounds.csv --realizations 2 --shard 1/2 -o 1.h5", "invert checkshot --config 1.h5 --shard 2/2 --resume -o 2.h5",
		"merge 1.h5 2.h5 -o a.h5", "info a.h5", "qc a.h5 -o a.html", "export a.h5 --variable vp_mean -o vp.csv",
	} {
		run(folder, program, strings.Fields(line)...)
	}
	text, err := os.ReadFile(filepath.Join(folder, "vp.csv"))
	succeeds(t, err)
	var upper, lower float64
	if _, err := fmt.Sscanf(string(text), "layer,vp_mean\n1,%g\n2,%g", &upper, &lower); err != nil || math.Abs(upper-2000) > 15 || math.Abs(lower-3000) > 15 {
		t.Errorf("layers of 2000 and 3000 m/s came out as\n%s", text)
	}
}
