package segy

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/encoding/charmap"
)

func (e Encoding) character(b byte) rune {
	if e == EBCDIC {
		return charmap.CodePage037.DecodeByte(b)
	}
	return charmap.Windows1252.DecodeByte(b)
}

func plain(r rune) bool { return r >= ' ' && r <= '~' || r == '\n' || r == '\r' || r == '\t' }

// encodingOf picks the encoding in which more of a block is letters, digits and spaces.
func encodingOf(block []byte) Encoding {
	wordy := func(e Encoding) (count int) {
		for _, b := range block {
			if r := e.character(b); r == ' ' || r <= 'z' && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
				count++
			}
		}
		return count
	}
	if wordy(ASCII) > wordy(EBCDIC) {
		return ASCII
	}
	return EBCDIC
}

// startsAsText tells text from a trace header, whose first 16 bytes are four counters and so never all printable.
func startsAsText(block []byte) bool {
	return len(block) >= 16 && slices.ContainsFunc([]Encoding{ASCII, EBCDIC}, func(e Encoding) bool {
		run := slices.IndexFunc(block[:16], func(b byte) bool { return !plain(e.character(b)) })
		return run < 0 || run >= 8 && e.character(block[0]) == '(' && e.character(block[1]) == '('
	})
}

// textLines decodes a block into lines of at most 80 characters, with spaces for NULs and other controls.
func textLines(block []byte, e Encoding) []string {
	var lines []string
	line := make([]rune, 0, 80)
	for i, b := range block {
		r := e.character(b)
		if unicode.IsPrint(r) {
			line = append(line, r)
		} else {
			line = append(line, ' ')
		}
		if r == '\n' || len(line) == 80 || i == len(block)-1 {
			lines, line = append(lines, strings.TrimRight(string(line), " ")), line[:0]
		}
	}
	return lines
}

// endsText says whether a block holds the stanza ((SEG: EndText)), in which case and spaces do not count.
func endsText(block []byte) bool {
	return slices.ContainsFunc([]Encoding{ASCII, EBCDIC}, func(e Encoding) bool {
		text := strings.ToLower(strings.ReplaceAll(strings.Join(textLines(block, e), ""), " ", ""))
		return strings.Contains(text, "((seg:endtext))") || strings.Contains(text, "((endtext))")
	})
}
