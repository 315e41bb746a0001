package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

// holds checks a file's content, and how many files its folder has.
func holds(t *testing.T, path, want string, files int) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	entries, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	if string(got) != want || len(entries) != files {
		t.Errorf("got %q among %v, want %q among %d", got, entries, want, files)
	}
}

func TestAFileIsReplacedOnlyWhenAskedAndOnlyByAWholeOne(t *testing.T) {
	path := filepath.Join(t.TempDir(), strings.Repeat("n", 250))
	must(t, Write(path, false, text("first")))
	if err := Write(path, false, text("second")); err == nil || !strings.Contains(err.Error(), "‹replace›") {
		t.Errorf("got %v", err)
	}
	failure := errors.New("no more data")
	err := Write(path, true, func(w io.Writer) error {
		must(t, text(strings.Repeat("x", 1<<19))(w))
		holds(t, path, "first", 2)
		return failure
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	holds(t, path, "first", 1)
	must(t, Write(path, true, text("third")))
	holds(t, path, "third", 1)
}

func TestALongNameInAnyAlphabetCanBeWritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), strings.Repeat("ø", 125))
	must(t, Write(path, false, text("whole")))
	holds(t, path, "whole", 1)
}

func TestAFileThatAppearsMeanwhileIsKeptAndSoIsTheWork(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	f, err := Create(path, false)
	must(t, err)
	must(t, text("ours")(f))
	must(t, os.WriteFile(path, []byte("theirs"), 0o600))
	if err := f.Commit(); err == nil || !strings.Contains(err.Error(), f.Name()) {
		t.Errorf("got %v, which does not say where the work is", err)
	}
	f.Discard()
	holds(t, path, "theirs", 2)
	holds(t, f.Name(), "ours", 2)
}

func TestARefusalGivesItsCure(t *testing.T) {
	folder := t.TempDir()
	for cure, err := range map[string]error{
		"name an ordinary file": Check(folder, true),
		"make its folder first": Check(filepath.Join(folder, "absent", "out"), true),
		"free some space":       Explain("out", &fs.PathError{Op: "write", Path: ".out.partial", Err: syscall.ENOSPC}),
	} {
		if err == nil || !strings.Contains(err.Error(), cure) || strings.Contains(err.Error(), ".partial") {
			t.Errorf("got %v, want %q", err, cure)
		}
	}
}

func TestSameSeesThroughALink(t *testing.T) {
	folder := t.TempDir()
	path, link := filepath.Join(folder, "file"), filepath.Join(folder, "link")
	must(t, Write(path, false, text("data")))
	must(t, os.Symlink(path, link))
	if !Same(path, link) || Same(path, folder) || Same(path+"x", path+"x") {
		t.Error("only the link leads to the same existing file")
	}
}

func TestASweepTakesOnlyTheHiddenFilesOfItsOwnOutput(t *testing.T) {
	folder, long := t.TempDir(), strings.Repeat("x", 250)
	for _, names := range [][2]string{{"a.h5", "a.h5.b"}, {long + "1", long + "2"}} {
		var files [2]*File
		for i, name := range names {
			file, err := Create(filepath.Join(folder, name), false)
			must(t, err)
			t.Cleanup(file.Discard)
			files[i] = file
		}
		Sweep(filepath.Join(folder, names[0]))
		if _, err := os.Stat(files[0].Name()); err == nil {
			t.Errorf("%s is still there", files[0].Name())
		}
		must(t, files[1].Commit())
	}
}
