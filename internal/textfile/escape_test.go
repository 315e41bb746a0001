package textfile

import (
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"
)

func TestAnyNameComesBackFromItsEscape(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		parts := rapid.SampledFrom([]string{"a", "ø", "\xf8", "\xf4", "\x8f", "\ufffd", "\U0010FFF8", "\U0010FF7F"})
		name := strings.Join(rapid.SliceOf(parts).Draw(t, "parts"), "")
		if escaped := Escape(name); !utf8.ValidString(escaped) || Unescape(escaped) != name {
			t.Fatalf("%q became %q and then %q", name, escaped, Unescape(escaped))
		}
	})
	if name := `Brønn\x41 井.las`; Escape(name) != name {
		t.Errorf("ordinary text became %q", Escape(name))
	}
}
