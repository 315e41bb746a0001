package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"
)

// ReadAs reads and decodes a whole file, which may be a pipe, and returns what parse makes of it.
func ReadAs[T any](path string, parse func(*Text) (*T, error)) (result *T, err error) {
	err = scan(path, MaxBytes, func(text *Text) error {
		result, err = parse(text)
		return err
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

// partBytes is the size of the parts that Scan hands on. It is more than the longest line.
const partBytes = MaxLineBytes + 1<<16

// Scan hands on a file's lines in parts of about 1 MiB, so that its size does not count towards memory.
func Scan(path string, each func(*Text) error) error { return scan(path, partBytes, each) }

func scan(path string, size int64, each func(*Text) error) error {
	f, err := os.Open(path)
	if err != nil {
		return unreadable(path, err)
	}
	defer func() { _ = f.Close() }()
	if info, err := f.Stat(); err == nil && size == MaxBytes && info.Size() > MaxBytes {
		head, _ := io.ReadAll(io.LimitReader(f, headBytes))
		if _, _, err := detect(path, head); err != nil {
			return err
		}
		return tooLarge(path)
	}
	return decode(path, f, size, each)
}

func tooLarge(path string) error {
	return Errorf(path, 0, "the file is larger than the limit of 1 GiB for text; keep only the rows and columns that you need")
}

// Decode splits a file's bytes into lines. The path is for messages.
func Decode(path string, data []byte) (text *Text, err error) {
	err = decode(path, bytes.NewReader(data), MaxBytes, func(whole *Text) error { text = whole; return nil })
	return text, err
}

// DOS programs end a file with Ctrl-Z, and tape copies pad it with NULs. A Windows line end that was converted twice is
// still one line end.
const padding = "\x1a\x00 \r\n"

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\x00", " ")

func decode(path string, from io.Reader, size int64, each func(*Text) error) error {
	buffered := bufio.NewReaderSize(from, headBytes)
	head, err := buffered.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return unreadable(path, err)
	}
	wide, unmarked, err := detect(path, head)
	if err != nil {
		return err
	}
	t := Text{Path: path, More: true}
	if unmarked {
		t.Guess, t.Reason = "the text is UTF-16", "every other byte is zero"
	}
	if from = buffered; wide != nil {
		from = wide.NewDecoder().Reader(from)
	}
	var data bytes.Buffer
	for t.More {
		if _, err := data.ReadFrom(io.LimitReader(from, size+1-int64(data.Len()))); err != nil {
			return unreadable(path, err)
		}
		part := bytes.TrimRight(data.Bytes(), padding)
		if t.More = int64(data.Len()) > size; t.More && size == MaxBytes {
			return tooLarge(path)
		} else if end := bytes.LastIndexAny(part, "\r\n"); t.More && end >= 0 { // the last line may go on
			part = data.Next(end + 1)
		} else if t.More {
			return t.tooLong(0)
		}
		rest := lineEnds.Replace(string(part))
		if t.Before == 0 && !t.More && strings.Trim(rest, "\ufeff \t\n") == "" {
			return Errorf(path, 0, "the file is empty; check that it was saved or copied whole")
		}
		if err := t.split(strings.TrimSuffix(rest, "\n")); err != nil {
			return err
		}
		if err := each(new(t)); err != nil {
			return err
		}
		t.Before += len(t.Lines)
	}
	return nil
}

func (t *Text) split(text string) error {
	if count := t.Before + strings.Count(text, "\n") + 1; count > MaxLines {
		return Errorf(t.Path, 0, "%d lines are more than the limit of %d; keep only the rows that you need", count, MaxLines)
	}
	t.Lines = strings.Split(text, "\n")
	for i, line := range t.Lines {
		if len(line) > MaxLineBytes {
			return t.tooLong(i)
		}
		line = strings.TrimPrefix(line, "\ufeff") // on any line, since files get joined
		if !utf8.ValidString(line) {
			line = fromWindows1252(line)
			if t.Guess == "" {
				t.Guess, t.Reason = "the text is Windows-1252", fmt.Sprintf("line %d is not UTF-8", t.Before+i+1)
			}
		}
		t.Lines[i] = line
	}
	return nil
}

func (t *Text) tooLong(i int) error {
	return Errorf(t.Path, t.Before+i+1, "the line is longer than the limit of 1 MiB; check that the file has line ends")
}
