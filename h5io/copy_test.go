package h5io

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

// joined copies whole results into one of the given size.
func joined(t *testing.T, traces int, paths ...string) (string, error) {
	path := filepath.Join(t.TempDir(), "joined.h5")
	w, err := Create(path, smallLayout(), traces, Options{})
	must(t, err)
	defer w.Discard()
	for _, from := range paths {
		r, err := Open(from)
		must(t, err)
		cut := r.Len() / 3
		if err = w.AppendFrom(r, 0, cut); err == nil {
			err = w.AppendFrom(r, cut, r.Len()-cut)
		}
		must(t, r.Close())
		if err != nil {
			return "", err
		}
	}
	return path, w.Commit()
}

func TestCopiedTracesKeepTheirNumbers(t *testing.T) {
	path, err := joined(t, 70, writeSmall(t, 0), writeSmall(t, 70))
	must(t, err)
	checkSmall(t, path, 70)
	_, err = joined(t, 2, writeSmall(t, 3))
	refused(t, err, "no room")
}

func TestADamagedChunkIsNotCopied(t *testing.T) {
	path := writeSmall(t, 3)
	r, err := Open(path)
	must(t, err)
	var chunk []byte
	for _, c := range r.columns {
		if c.ownChunk {
			chunk, err = r.find(c.Name).Dataset.ReadChunk(2, c.Type)
			must(t, err)
		}
	}
	must(t, r.Close())
	same(t, chunk != nil, true)
	file, err := os.ReadFile(path)
	must(t, err)
	file[bytes.Index(file, chunk)+len(chunk)-1] ^= 1
	must(t, os.WriteFile(path, file, 0o600))
	_, err = joined(t, 3, path)
	refused(t, err, path, "damaged", "checksum")
}
