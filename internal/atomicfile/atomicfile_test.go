package atomicfile

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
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

func TestALinkStaysAndWhatItLeadsToIsWritten(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("disk/deep", 0o700))
	must(t, os.Mkdir("disk/store", 0o700))
	must(t, os.Symlink("disk/deep", "short"))
	must(t, os.Symlink("../store/out", "disk/deep/link"))
	must(t, os.Symlink("short/link", "twice"))
	for i, name := range []string{"twice", "short/link", "short/../store/out", In("short/../store", "out")} {
		must(t, Write(name, i > 0, func(w io.Writer) error { // the first link leads to no file yet
			if entries, _ := os.ReadDir("disk/store"); len(entries) != min(i+1, 2) {
				t.Errorf("%s is not being written beside its target: %v", name, entries)
			}
			return text(name)(w)
		}))
		holds(t, "disk/store/out", name, 1)
		if !SameOutput(Beside(name, ".journal"), "disk/store/out.journal") {
			t.Errorf("the journal of %s is %s", name, Beside(name, ".journal"))
		}
	}
	must(t, os.Symlink("loop", "loop"))
	must(t, os.Symlink("absent/out", "lost"))
	if Check("loop", true) == nil || Check("lost", true) == nil || SameOutput("short/../new", "new") {
		t.Error("a link that leads nowhere was taken, or .. was resolved before the link")
	}
}

func TestAReplacedFileKeepsItsMode(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	must(t, Write(path, false, text("first")))
	for _, mode := range []fs.FileMode{0o600, 0o664, 0o440} {
		must(t, os.Chmod(path, mode))
		f, err := Create(path, true)
		must(t, err)
		hidden, err := f.Stat()
		must(t, errors.Join(err, f.Commit()))
		if info, _ := os.Stat(path); info.Mode() != mode || hidden.Mode() != mode|0o600 {
			t.Errorf("%v became %v, by way of %v", mode, info.Mode(), hidden.Mode())
		}
	}
}

func TestATurnWaitsForALiveHolderAndPassesOverADeadOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "lock")
		end, err := TakeTurn(t.Context(), path, time.Minute)
		must(t, err)
		limited, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
		defer cancel()
		if _, err := TakeTurn(limited, path, time.Minute); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a second turn began during the first: %v", err)
		}
		end()

		dead, err := os.Create(path)
		must(t, errors.Join(err, Lock(dead)))
		end, err = TakeTurn(t.Context(), path, time.Minute)
		must(t, errors.Join(err, dead.Close()))
		end()
	})
}
