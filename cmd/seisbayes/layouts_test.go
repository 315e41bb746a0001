package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/internal/formats"
)

func TestEveryLayoutStandsInTheManual(t *testing.T) {
	var manual string
	for _, name := range []string{"tables.md", "horizons.md", "wells.md"} {
		page, err := os.ReadFile(filepath.Join(projectRoot, "docs", name))
		succeeds(t, err)
		manual += strings.ToLower(string(page))
	}
	for _, name := range formats.LayoutNames() {
		if !strings.Contains(manual, strings.ToLower(name)) {
			t.Errorf("the manual does not list the layout %q", name)
		}
	}
}
