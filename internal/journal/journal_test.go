package journal

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/internal/atomicfile"

	"pgregory.net/rapid"
)

var stored = []string{"the header", "first", "the second\nrecord", "\x00\xff third"}

type tester interface {
	Helper()
	Fatal(...any)
	Fatalf(string, ...any)
}

func must(t tester, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fixture(t tester) []byte {
	file, err := os.ReadFile("testdata/version-2.journal")
	must(t, err)
	return file
}

// goOn opens a journal as a run would, adds a record, and returns the header and records that it found.
func goOn(t tester, path, more string) (found []string, err error) {
	j, err := Open(path)
	if err != nil {
		return nil, err
	}
	if j.HoldsWork() {
		found = []string{string(j.Header)}
		_, err = j.Resume(func(record []byte) error { found = append(found, string(record)); return nil })
	} else {
		err = j.Start([]byte(stored[0]))
	}
	must(t, errors.Join(err, j.Append([]byte(more[:1]), []byte(more[1:])), j.file.Close()))
	close(j.stop) // as in a kill, nothing waits for the disk
	return found, nil
}

func TestAJournalIsWrittenAsTheStoredOneOfVersion2(t *testing.T) {
	path := filepath.Join(t.TempDir(), "j")
	for _, record := range stored[1:] {
		_, err := goOn(t, path, record)
		must(t, err)
	}
	if file, _ := os.ReadFile(path); !bytes.Equal(file, fixture(t)) {
		t.Fatalf("got %q", file)
	}
}

func TestAJournalOfVersion1OpensWholeAndGoesOnAsVersion2(t *testing.T) {
	path := filepath.Join(t.TempDir(), "j")
	old, err := os.ReadFile("testdata/version-1.journal")
	must(t, errors.Join(err, os.WriteFile(path, old, 0o600)))
	found, err := goOn(t, path, "new")
	must(t, err)
	if file, _ := os.ReadFile(path); !slices.Equal(found, stored) || !bytes.HasPrefix(file, fixture(t)) {
		t.Fatalf("found %q, and left %q", found, file)
	}
}

// wholeWithin returns the stored records that end within a length, unless that is only the header.
func wholeWithin(length int) (records []string) {
	end := len(firstLine)
	for _, record := range stored {
		if end += frameBytes + len(record); end <= length {
			records = append(records, record)
		}
	}
	if len(records) == 1 {
		return nil
	}
	return records
}

func TestATornOrDamagedRecordIsDroppedAtEveryByte(t *testing.T) {
	path, whole := filepath.Join(t.TempDir(), "j"), fixture(t)
	for at := range len(whole) + 1 {
		files := [][]byte{whole[:at]}
		if at >= len(firstLine) && at < len(whole) {
			flipped := slices.Clone(whole)
			flipped[at] ^= 0x10
			files = append(files, flipped, slices.Concat(whole[:at], bytes.Repeat([]byte{0xa5}, 99)))
		}
		for _, file := range files {
			must(t, os.WriteFile(path, file, 0o600))
			found, err := goOn(t, path, "new")
			must(t, err)
			again, err := goOn(t, path, "newer")
			must(t, err)
			want := wholeWithin(at)
			if !slices.Equal(found, want) || !slices.Equal(again, slices.Concat(stored[:max(1, len(want))], []string{"new"})) {
				t.Fatalf("at byte %d: found %q and then %q", at, found, again)
			}
		}
	}
}

func TestAnyRecordsComeBackInOrder(t *testing.T) {
	path := filepath.Join(t.TempDir(), "j")
	rapid.Check(t, func(t *rapid.T) {
		must(t, os.WriteFile(path, nil, 0o600))
		records := rapid.SliceOfN(rapid.StringN(1, 50, -1), 2, 5).Draw(t, "records")
		var found []string
		for _, record := range records {
			found, _ = goOn(t, path, record)
		}
		if !slices.Equal(found[1:], records[:len(records)-1]) {
			t.Fatalf("found %q", found)
		}
	})
}

func TestAJournalHasOneHolderAndGoesWhenItHoldsNoWork(t *testing.T) {
	path := filepath.Join(t.TempDir(), "j")
	must(t, os.WriteFile(path, fixture(t), 0o600))
	for _, done := range []bool{false, true} {
		j, err := Open(path)
		must(t, err)
		if _, err := Open(path); !j.Unlocked && !errors.Is(err, atomicfile.ErrBusy) {
			t.Fatalf("a second Open gave %v", err)
		}
		if done {
			j.Done()
		}
		must(t, j.Close())
		if _, err := os.Stat(path); (err != nil) != done {
			t.Fatalf("done is %v, and the file: %v", done, err)
		}
	}
}

func TestAnotherFileOrALaterVersionIsRefusedAndKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "j")
	for text, want := range map[string]string{"field notes": "not a journal", formatName + "3\n": "later release", formatName + "10\n": "later release"} {
		must(t, os.WriteFile(path, []byte(text), 0o600))
		_, err := Open(path)
		if kept, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), want) || string(kept) != text {
			t.Errorf("%q gave %v, and left %q", text, err, kept)
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(fixture(f))
	f.Add([]byte(firstLine + "\xff\xff\xff\x7f\x00\x00\x00\x00"))
	f.Add(make([]byte, 64))
	f.Fuzz(func(t *testing.T, file []byte) {
		path := filepath.Join(t.TempDir(), "j")
		must(t, os.WriteFile(path, file, 0o600))
		found, err := goOn(t, path, "new")
		if err != nil {
			return
		}
		again, err := goOn(t, path, "newer")
		if err != nil || len(again) != max(1, len(found))+1 || !slices.Equal(again[:len(found)], found) || again[len(again)-1] != "new" {
			t.Fatalf("found %q and then %q, %v", found, again, err)
		}
	})
}
