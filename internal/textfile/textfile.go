// Package textfile turns the bytes of a user's text file into lines, cells and numbers, for the LAS and table readers.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// The limits of a text file. Each is checked before the memory that it guards is taken.
const (
	MaxBytes     = 1 << 30
	MaxLines     = 20_000_000
	MaxLineBytes = 1 << 20
	MaxColumns   = 10_000
	MaxValues    = 100_000_000
)

// headBytes is how much of a file tells its encoding, and whether it is text at all.
const headBytes = 8192

// Text is a decoded file.
type Text struct {
	Path  string
	Lines []string
	// Where a file is scanned in parts, Before counts the lines of the earlier ones, and More says that others follow.
	Before int
	More   bool
	// Guess and Reason give the encoding where the file does not mark it and it is not UTF-8.
	Guess, Reason string
}

// Errorf returns an error that names the file and, unless it is 0, the line.
func Errorf(path string, line int, format string, a ...any) error {
	if line > 0 {
		path = fmt.Sprintf("%s, line %d", path, line)
	}
	return fmt.Errorf("%s: %w", path, fmt.Errorf(format, a...))
}

// Quote shows a user's text in a message: quoted, on one line and short.
func Quote(text string) string {
	if runes := []rune(text); len(runes) > 40 {
		text = string(runes[:40]) + "..."
	}
	return strconv.Quote(text)
}

// List quotes the first names of a list that may be long.
func List(names []string) string {
	var quoted []string
	for i, name := range names {
		if i == 20 {
			quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-i))
			break
		}
		quoted = append(quoted, Quote(name))
	}
	return strings.Join(quoted, ", ")
}

func unreadable(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return Errorf(path, 0, "%w; check the file's name and that you may read it", err)
}

// fromWindows1252 decodes the bytes that are not UTF-8, so that a line edited in two programs keeps all of its letters.
func fromWindows1252(line string) string {
	var out strings.Builder
	for i, r := range line {
		if r == utf8.RuneError && !strings.HasPrefix(line[i:], string(utf8.RuneError)) {
			r = charmap.Windows1252.DecodeByte(line[i])
		}
		out.WriteRune(r)
	}
	return out.String()
}

// detect returns the encoding of a file with more than a byte to the letter, or nil. It refuses what is not text.
func detect(path string, head []byte) (wide encoding.Encoding, unmarked bool, err error) {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), false, nil
	case starts("\xff\xfe"), starts("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), false, nil
	case starts("PK\x03\x04"), starts("\xd0\xcf\x11\xe0"):
		return nil, false, Errorf(path, 0, "this is a workbook or a zip archive, not text; save the sheet as CSV, or unpack it")
	case starts("\x1f\x8b"):
		return nil, false, Errorf(path, 0, "the file is gzipped; unpack it with gunzip")
	case starts("LASF"):
		return nil, false, Errorf(path, 0, "this is a lidar LAS file; give a well log in Log ASCII Standard")
	}
	head = bytes.TrimRight(head, "\x00")
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch most := len(head) / 3; {
	case zeros[1] > most && zeros[0] <= most/10:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), true, nil
	case zeros[0] > most && zeros[1] <= most/10:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), true, nil
	case zeros[0]+zeros[1] <= len(head)/20: // C programs leave the odd NUL after a name
		return nil, false, nil
	}
	return nil, false, Errorf(path, 0, "the file is binary, not text; give a LAS or CSV file")
}
