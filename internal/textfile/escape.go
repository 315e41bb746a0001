package textfile

import (
	"strings"
	"unicode/utf8"
)

// A file's name is any bytes, but TOML and JSON hold only Unicode. There a byte that is not UTF-8 is kept as a character
// of the last private-use block: this one plus the byte, which is 0x80 or more.
const escapes = 0x10FF00

func isEscape(r rune) bool { return r >= escapes+0x80 }

// Escape makes valid UTF-8 of any bytes, such that Unescape gives them back. Ordinary text is left as it is.
func Escape(text string) string {
	var valid strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 || isEscape(r) {
			r, size = escapes+rune(text[0]), 1
		}
		valid.WriteRune(r)
		text = text[size:]
	}
	return valid.String()
}

// Unescape undoes Escape.
func Unescape(text string) string {
	var raw []byte
	for _, r := range text {
		if isEscape(r) {
			raw = append(raw, byte(r-escapes))
		} else {
			raw = utf8.AppendRune(raw, r)
		}
	}
	return string(raw)
}
