package lsp

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/sourcegraph/jsonrpc2"
)

func (c *client) wantError(m message, code int64) {
	c.Helper()
	if m.Error == nil || m.Error.Code != code {
		c.Errorf("want the error %d, but got %v and %s", code, m.Error, m.Result)
	}
}

func TestLifecycle(t *testing.T) {
	c := connect(t, newServer(io.Discard, Settings{}), nil)
	c.open("early.grail", "1 +")
	c.wantError(c.call("textDocument/hover", c.at("early.grail", 0, 0)), codeServerNotInitialized)
	c.wantError(c.call("initialize", []int{}), jsonrpc2.CodeInvalidParams)
	c.initialize(`"initializationOptions": [], "capabilities": {"workspace": []}`)
	c.wantError(c.call("initialize", struct{}{}), jsonrpc2.CodeInvalidRequest)
	if got := c.must(c.call("textDocument/hover", c.at("early.grail", 0, 0))); string(got) != "null" {
		t.Errorf("a document that was opened too early gave %s", got)
	}
	if got := c.must(c.call("shutdown", nil)); string(got) != "null" {
		t.Errorf("shutdown gave %s", got)
	}
	c.wantError(c.call("textDocument/hover", c.at("early.grail", 0, 0)), jsonrpc2.CodeInvalidRequest)
	c.notify("exit", nil)
	if !<-c.orderly {
		t.Error("an exit after shutdown is orderly")
	}
}

func TestLeavingWithoutShutdown(t *testing.T) {
	for name, leave := range map[string]func(*client){
		"exit":         func(c *client) { c.notify("exit", nil) },
		"end of input": func(c *client) { c.to.Close() },
		"no length":    func(c *client) { fmt.Fprint(c.to, "Content-Type: text\r\n\r\n") },
		"bad length":   func(c *client) { fmt.Fprint(c.to, "Content-Length: many\r\n\r\n") },
	} {
		c := start(t, nil)
		if leave(c); <-c.orderly {
			t.Errorf("%s is not orderly", name)
		}
	}
}

func TestBadMessagesAreAnswered(t *testing.T) {
	c := start(t, nil)
	for body, code := range map[string]int64{
		`{"jsonrpc": "2.0", "id": 1, "meth`: jsonrpc2.CodeParseError,
		``:                                  jsonrpc2.CodeParseError,
		`null`:                              jsonrpc2.CodeInvalidRequest,
		`{}`:                                jsonrpc2.CodeInvalidRequest,
		`[{"id": 1, "method": "shutdown"}]`: jsonrpc2.CodeInvalidRequest,
		`{"id": {}, "method": "shutdown"}`:  jsonrpc2.CodeInvalidRequest,
	} {
		c.send(body)
		m := c.response()
		if c.wantError(m, code); string(m.ID) != "null" {
			t.Errorf("%s was answered with the id %s", body, m.ID)
		}
	}
	for _, id := range []string{`0`, `-7`, `"text"`, `"-7"`} {
		c.send(`{"jsonrpc": "2.0", "id": ` + id + `, "method": "$/unknown"}`)
		m := c.response()
		if c.wantError(m, jsonrpc2.CodeMethodNotFound); string(m.ID) != id {
			t.Errorf("the id %s came back as %s", id, m.ID)
		}
	}
	c.notify("unknown/notification", nil)
	c.notify("textDocument/didOpen", "text")
	c.change("unopened.grail", 2, "1")
	c.wantError(c.call("textDocument/hover", nil), jsonrpc2.CodeInvalidParams)
	c.wantError(c.call("textDocument/hover", json.RawMessage(`{"position": "here"}`)), jsonrpc2.CodeInvalidParams)

	const body = `{"jsonrpc": "2.0", "id": 9, "method": "shutdown"}`
	fmt.Fprintf(c.to, "content-length:%d\r\nContent-Type: application/vscode-jsonrpc; charset=utf-8\r\n\r\n%s", len(body), body)
	c.must(c.response())
}

func TestASlowScriptHoldsNothingUp(t *testing.T) {
	// This takes far longer to compile than a few messages take to send.
	slowScript := strings.Repeat("List.sort [1] |> List.distinct |> List.group_by String.of;\n", testkit.Scale(20_000, 2000))
	c := start(t, nil)
	c.open("slow.grail", slowScript)
	c.request("textDocument/hover", c.at("slow.grail", 0, 0))
	c.notify("$/cancelRequest", cancelParams{jsonrpc2.ID{Num: uint64(c.id)}})
	c.wantError(c.response(), codeRequestCancelled)
	c.change("slow.grail", 2, "1 +")
	if got := c.await("slow.grail", version(2)); len(got) != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestWorkIsGivenUp(t *testing.T) {
	s := newServer(io.Discard, Settings{})
	s.patience = 0
	c := connect(t, s, nil).initialize(`"capabilities": {}`)
	c.open("a.grail", "1")
	if got := c.await("a.grail", count(1))[0].Message; !strings.Contains(got, "could not be checked") {
		t.Error(got)
	}
	c.wantError(c.call("textDocument/hover", c.at("a.grail", 0, 0)), codeRequestFailed)
}

func TestABugIsReported(t *testing.T) {
	var logged strings.Builder
	_, err := guard(t.Context(), log.New(&logged, "", 0), func() (int, error) { panic("oops") })
	if !errors.Is(err, errBug) || !strings.Contains(logged.String(), "TestABugIsReported") {
		t.Errorf("%v\n%s", err, &logged)
	}
}

func TestURIs(t *testing.T) {
	for _, c := range []struct {
		uri     uri
		windows bool
		want    string
	}{
		{"file:///a%20b/%C3%A9%25+.grail", false, "/a b/é%+.grail"},
		{"file://localhost/a", false, "/a"},
		{"file://server/a", false, ""},
		{"untitled:Untitled-1", false, ""},
		{"file:///%zz", false, ""},
		{"file:///c%3A/a", true, "C:/a"},
		{"file://server/share/a", true, "//server/share/a"},
	} {
		if diff := cmp.Diff(c.want, c.uri.slashed(c.windows)); diff != "" {
			t.Error(c.uri, diff)
		}
		if back := fileURI(c.want); c.want != "" && back.slashed(c.windows) != c.want {
			t.Errorf("%s became %s", c.want, back)
		}
	}
}
