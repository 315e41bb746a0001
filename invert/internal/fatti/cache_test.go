package fatti

import "testing"

func TestWhatIsAnticipatedIsMadeOnceAndPushesNothingOut(t *testing.T) {
	var c cache[string, string]
	made := ""
	build := func(key string) (string, error) {
		made += key
		return key, nil
	}
	want := func(keys ...string) {
		for _, key := range keys {
			if got, err := c.entry(key, 3, build).value(); got != key || err != nil {
				t.Fatalf("%s gave %q and %v", key, got, err)
			}
		}
	}
	want("a")
	for _, key := range []string{"b", "c", "x"} { // there is no room for x
		c.anticipate(key, 3, build)
	}
	want("b", "d", "a", "b") // d takes the place of c
	if made != "abcd" {
		t.Errorf("made %s", made)
	}
}
