package hosts

import (
	"encoding/json"
	"errors"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
)

// TestAResultIsNotWrittenWithAKeyTwice uses keys that JSON would write alike, since it has U+FFFD for each byte that is not UTF-8.
func TestAResultIsNotWrittenWithAKeyTwice(t *testing.T) {
	for _, src := range []string{`{"\xff": 1, "\xfe": 2}`, `Json.of [{"\xff": 1, "\ufffd": 2}]`} {
		res, err := grail.Machine{}.Run(ctx, harness.Compile(t, src))
		if err != nil {
			t.Fatal(err)
		}
		if text, err := res.MarshalJSON(); !errors.Is(err, grail.ErrData) || res.String() == "" {
			t.Errorf("%v is written as %s, with the error %v", res, text, err)
		}
		if text, err := grail.Decode[json.RawMessage](res); err == nil {
			t.Errorf("%v is decoded as %s", res, text)
		}
	}
}
