// Package service checks and runs scripts for the playground's page. It knows nothing of browsers,
// so it is tested natively. The file src/protocol.ts declares the same messages for the page.
package service

import (
	"encoding/json"
	"fmt"
)

// A Workspace is all that the user has typed and chosen.
type Workspace struct {
	Script string `json:"script"`
	Policy string `json:"policy"`
	Data   string `json:"data"`
	// Answers are those to user-input, such as "true, false". The last one repeats.
	Answers string `json:"answers"`
	// Entry is the entry to call, or empty for the script's last expression.
	Entry string `json:"entry"`
}

type request struct {
	Action    string    `json:"action"`
	Workspace Workspace `json:"workspace"`
}

type reply struct {
	Type string `json:"type"`
	Body any    `json:"body"`
}

// Handle answers a request, which is JSON text. It sends a reply of the type "output" for each
// output of a run, and then exactly one of the type "report", "outcome" or "failure".
func Handle(text string, send func(reply string)) {
	answer := func(kind string, body any) {
		encoded, _ := json.Marshal(reply{kind, body}) // Every body is plain data.
		send(string(encoded))
	}
	var r request
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		answer("failure", fmt.Sprintf("the request cannot be read: %v", err))
		return
	}
	emit := func(o Output) { answer("output", o) }
	switch r.Action {
	case "check":
		answer("report", Check(r.Workspace))
	case "run":
		answer("outcome", Run(r.Workspace, emit))
	case "trace":
		answer("outcome", Trace(r.Workspace, emit))
	default:
		answer("failure", fmt.Sprintf("there is no action %q", r.Action))
	}
}
