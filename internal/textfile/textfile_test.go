package textfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryEncodingAndLineEndGivesTheSameLines(t *testing.T) {
	want := []string{"Måke µs/ft", "", "1 2"}
	for name, enc := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "marked UTF-8": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"bare UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "bare UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			data, err := enc.NewEncoder().Bytes([]byte(strings.Join(want, end) + end + "\x1a"))
			if err != nil {
				t.Fatal(err)
			}
			if text, err := Decode("a", data); err != nil || !slices.Equal(text.Lines, want) {
				t.Errorf("%s with %q: got %v, %v", name, end, text, err)
			}
		}
	}
}

func TestAStrayByteLeavesTheRestOfTheLineAlone(t *testing.T) {
	text, err := Decode("a", []byte("a long header line\x00\nMåke 5\xb0"))
	if err != nil || !slices.Equal(text.Lines, []string{"a long header line ", "Måke 5°"}) || text.Reason != "line 2 is not UTF-8" {
		t.Errorf("got %v, %v", text, err)
	}
}

func TestWhatIsNotTextOrIsPastALimitIsRefusedByCause(t *testing.T) {
	for data, want := range map[string]string{
		"": "empty", "\xef\xbb\xbf\n": "empty", "PK\x03\x04": "workbook", "\x1f\x8b\x08": "gunzip", "LASF": "lidar",
		"ab\x00\x00\x00\x00\x00\x00cd":              "binary",
		"a\n" + strings.Repeat("1", MaxLineBytes+1): "line 2: the line is longer",
	} {
		if _, err := Decode("a", []byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestAMissingOrHugeFileIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge.csv")
	if _, err := ReadAs[Text](path, nil); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
	if err := errors.Join(os.WriteFile(path, []byte(strings.Repeat("1,2\n", headBytes)), 0o600), os.Truncate(path, MaxBytes+1)); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadAs[Text](path, nil); err == nil || !strings.Contains(err.Error(), "1 GiB") {
		t.Errorf("got %v", err)
	}
}

func TestOnlyFiniteDecimalNumbersAreNumbers(t *testing.T) {
	for cell, want := range map[string]float64{"1,5": 1.5, "−2": -2, "1.5D+02": 150, "+.5": 0.5, "－１．５": -1.5} {
		if got, ok := Number(cell); !ok || got != want {
			t.Errorf("%q gave %v", cell, got)
		}
	}
	for _, cell := range []string{"", "NaN", "Inf", "1e999", "0x10", "1_0", "1,", "1.2.3", "-"} {
		if got, ok := Number(cell); ok {
			t.Errorf("%q gave %v", cell, got)
		}
	}
}

func TestACurveThatPassesThroughAUsualNullKeepsIt(t *testing.T) {
	if got := UsualNulls([]float64{-998.75, -999, -999.25, -999.5}); got != nil {
		t.Errorf("a subsea depth lost rows %v", got)
	}
	if got := UsualNulls([]float64{2, -999.25, -999, -999, 3, 1e30}); !slices.Equal(got, []int{1, 2, 3, 5}) {
		t.Errorf("got rows %v", got)
	}
}

func TestTooManyLinesAreRefused(t *testing.T) {
	if _, err := Decode("a", []byte("1"+strings.Repeat("\n", MaxLines)+"1")); err == nil || !strings.Contains(err.Error(), "20000001 lines are more than the limit") {
		t.Errorf("got %v", err)
	}
}

func TestCellsAreCountedAsTheyAreSplit(t *testing.T) {
	for line, separator := range map[string]byte{"1,,3,": ',', " 1  2\t3 ": ' ', "1\t2 3": '\t', "1": ';'} {
		if cells, _ := Split(line, separator); CountCells(line, separator) != len(cells) {
			t.Errorf("%q counts as %d cells, and splits into %q", line, CountCells(line, separator), cells)
		}
	}
}
