// Package textfile turns the bytes of a user's text file into lines, cells and numbers, for the LAS and table readers.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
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

// ReadAs reads and decodes a file, which may be a pipe, and returns what parse makes of it.
func ReadAs[T any](path string, parse func(*Text) (*T, error)) (*T, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer func() { _ = f.Close() }()
	head, err := io.ReadAll(io.LimitReader(f, headBytes))
	if err != nil {
		return nil, unreadable(path, err)
	}
	if _, _, err := detect(path, head); err != nil {
		return nil, err
	}
	tooLarge := Errorf(path, 0, "the file is larger than the limit of 1 GiB for text; keep only the rows and columns that you need")
	if info, err := f.Stat(); err == nil && info.Size() > MaxBytes {
		return nil, tooLarge
	}
	data := bytes.NewBuffer(head)
	if _, err := data.ReadFrom(io.LimitReader(f, MaxBytes)); err != nil {
		return nil, unreadable(path, err)
	}
	if data.Len() > MaxBytes {
		return nil, tooLarge
	}
	text, err := Decode(path, data.Bytes())
	if err != nil {
		return nil, err
	}
	return parse(text)
}

func unreadable(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return Errorf(path, 0, "%w; check the file's name and that you may read it", err)
}

// Decode splits a file's bytes into lines. The path is for messages.
func Decode(path string, data []byte) (*Text, error) {
	t := &Text{Path: path}
	wide, unmarked, err := detect(path, data[:min(len(data), headBytes)])
	if err != nil {
		return nil, err
	}
	if unmarked {
		t.Guess, t.Reason = "the text is UTF-16", "every other byte is zero"
	}
	if wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return nil, Errorf(path, 0, "%w; save the file as UTF-8", err)
		}
	}
	// DOS programs end a file with Ctrl-Z, and tape copies pad it with NULs.
	rest := strings.TrimRight(string(data), "\x1a\x00 \r\n")
	if strings.Trim(rest, "\ufeff \t\r\n") == "" {
		return nil, Errorf(path, 0, "the file is empty; check that it was saved or copied whole")
	}
	// A Windows line end that was converted twice is still one line end.
	rest = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\x00", " ").Replace(rest)
	count := strings.Count(rest, "\n") + 1
	if count > MaxLines {
		return nil, Errorf(path, 0, "%d lines are more than the limit of %d; keep only the rows that you need", count, MaxLines)
	}
	t.Lines = strings.Split(rest, "\n")
	for i, line := range t.Lines {
		if len(line) > MaxLineBytes {
			return nil, Errorf(path, i+1, "the line is longer than the limit of 1 MiB; check that the file has line ends")
		}
		line = strings.TrimPrefix(line, "\ufeff") // on any line, since files get joined
		if !utf8.ValidString(line) {
			line = fromWindows1252(line)
			if t.Guess == "" {
				t.Guess, t.Reason = "the text is Windows-1252", fmt.Sprintf("line %d is not UTF-8", i+1)
			}
		}
		t.Lines[i] = line
	}
	return t, nil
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
