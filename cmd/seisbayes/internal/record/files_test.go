package record

import (
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"time"
)

func TestNoOutputComesOfAnInputThatChanged(t *testing.T) {
	past := time.Unix(1e9, 0)
	put := func(name, text string) error {
		return errors.Join(os.WriteFile(name, []byte(text), 0o600), os.Chtimes(name, past, past))
	}
	for name, change := range map[string]func() error{
		"edited":   func() error { return os.WriteFile("in", []byte("2"), 0o600) },
		"longer":   func() error { return put("in", "11") },
		"replaced": func() error { return errors.Join(put("new", "2"), os.Rename("new", "in")) },
		"moved":    func() error { return os.Rename("in", "away") },
	} {
		t.Chdir(t.TempDir())
		var r Record
		if err := errors.Join(put("in", "1"), r.Guard("in")); err != nil {
			t.Fatal(err)
		}
		err := r.Write("out", func(io.Writer) error { return change() })
		_, absent := os.Stat("out")
		if refused := err != nil && strings.HasPrefix(err.Error(), "in: has changed") && absent != nil; refused == (name == "moved") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
