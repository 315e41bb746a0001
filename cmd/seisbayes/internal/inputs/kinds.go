package inputs

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/seisbayes/seisbayes/segy"
)

// The kinds of file are told apart by their names and their first bytes.
var (
	KindNames       = map[segy.Kind]string{segy.SEGY: "SEG-Y", segy.SU: "SU"}
	TraceExtensions = map[string]segy.Kind{".sgy": segy.SEGY, ".segy": segy.SEGY, ".seg": segy.SEGY, ".su": segy.SU}
	HDF5Extensions  = []string{".h5", ".hdf5", ".nc"}
)

// ExtensionOf is in lower case.
func ExtensionOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Stem is a file's name without its folder and extension.
func Stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// SEGYHeaderBytes is the length of the textual and binary headers.
const SEGYHeaderBytes = 3600

// FirstBytes returns enough of a regular file to reach past a SEG-Y file's textual header, or nothing.
func FirstBytes(path string) []byte {
	if stat, err := os.Stat(path); err != nil || !stat.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }() // it was only read
	head, _ := io.ReadAll(io.LimitReader(file, SEGYHeaderBytes+240))
	return head
}

// IsText says whether bytes are text. The binary headers of SEG-Y, SU and gzip always hold zeros, and the only text
// that does is UTF-16, which has one beside nearly every letter.
func IsText(head []byte) bool {
	if bytes.IndexByte(head, 0) < 0 {
		return bytes.ContainsAny(head, "\r\n") || len(head) > 0 && head[0] < 0x80
	}
	if bytes.Count(head, []byte{0}) < bytes.Count(head, []byte{'\n'}) && utf8.Valid(head) {
		return true // with a stray zero, which its reader reports
	}
	return bytes.HasPrefix(head, []byte{0xff, 0xfe}) || bytes.HasPrefix(head, []byte{0xfe, 0xff}) ||
		!bytes.Contains(head, []byte{0, 0}) && 3*bytes.Count(head, []byte{0}) > len(head)
}

// IsHDF5 looks for the signature.
func IsHDF5(head []byte) bool { return bytes.HasPrefix(head, []byte("\x89HDF")) }
