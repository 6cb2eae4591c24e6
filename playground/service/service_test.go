package service

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestHandle(t *testing.T) {
	for request, want := range map[string][]string{
		`{"action": "run", "workspace": {"script": "publish true; 1"}}`: {
			`{"type":"output","body":{"name":"publish","value":"true"}}`,
			`{"type":"outcome","body":{"started":true,"result":{"value":"1","type":"Int@low","label":"low"},"dropped":0,"cut":false}}`,
		},
		`{"action": "check", "workspace": {"script": "1"}}`: {
			`{"type":"report","body":{"problems":[],"omitted":0,"labels":[{"from":0,"to":1,"label":"low","type":"Int@low"}],` +
				`"program":{"type":"Int@low","checks":0,"entries":[],"asks":false}}}`,
		},
		`{"action": "dance"}`: {`{"type":"failure","body":"there is no action \"dance\""}`},
		`{`:                   {`{"type":"failure","body":"the request cannot be read: unexpected end of JSON input"}`},
	} {
		var got []string
		Handle(request, func(reply string) { got = append(got, reply) })
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s: %s", request, diff)
		}
	}
}
