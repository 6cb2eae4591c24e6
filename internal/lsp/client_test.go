package lsp

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/grail-lang/grail/internal/analysis"
	"github.com/sourcegraph/jsonrpc2"
)

// A client is the editor's end of a session.
type client struct {
	testing.TB
	dir string
	to  io.WriteCloser
	id  int

	incoming    chan message
	orderly     chan bool
	diagnostics map[uri]publishDiagnosticsParams // the latest
	requests    []string                         // the methods that the server has called
}

type message struct {
	ID     json.RawMessage `json:"id"`
	Method string          `json:"method"`
	Params json.RawMessage `json:"params"`
	Result json.RawMessage `json:"result"`
	Error  *jsonrpc2.Error `json:"error"`
}

type files = map[string]string

// connect starts a server, and saves files in a folder whose name has to be escaped in a URI.
func connect(t testing.TB, s *server, saved files) *client {
	serverIn, to := io.Pipe()
	from, serverOut := io.Pipe()
	c := &client{
		TB: t, dir: filepath.Join(t.TempDir(), "my shop é%#"), to: to,
		incoming: make(chan message, 1000), orderly: make(chan bool, 1), diagnostics: map[uri]publishDiagnosticsParams{},
	}
	for name, text := range saved {
		c.save(name, text)
	}
	go func() {
		c.orderly <- s.serve(t.Context(), serverIn, serverOut)
		serverOut.Close()
	}()
	go func() {
		defer close(c.incoming)
		for in := bufio.NewReader(from); ; {
			var m message
			if (jsonrpc2.VSCodeObjectCodec{}).ReadObject(in, &m) != nil {
				return
			}
			c.incoming <- m
		}
	}()
	t.Cleanup(func() { to.Close() })
	return c
}

// start is connect, and then initialize for a client that shows Markdown.
func start(t testing.TB, saved files) *client {
	return connect(t, newServer(io.Discard, Settings{}), saved).initialize(`"capabilities": {"textDocument": {"hover": {"contentFormat": ["markdown"]}}}`)
}

func (c *client) initialize(members string) *client {
	c.must(c.call("initialize", json.RawMessage(fmt.Sprintf(`{"rootUri": %q, %s}`, fileURI(c.dir), members))))
	c.notify("initialized", json.RawMessage("{}"))
	return c
}

func (c *client) check(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

func (c *client) save(name, text string) {
	path := filepath.Join(c.dir, name)
	c.check(os.MkdirAll(filepath.Dir(path), 0o777))
	c.check(os.WriteFile(path, []byte(text), 0o666))
}

func (c *client) uri(name string) uri {
	if strings.Contains(name, ":") {
		return uri(name)
	}
	return fileURI(filepath.Join(c.dir, name))
}

func (c *client) send(body string) {
	_, err := fmt.Fprintf(c.to, "Content-Length: %d\r\n\r\n%s", len(body), body)
	c.check(err)
}

func (c *client) encode(params any) []byte {
	text, err := json.Marshal(params)
	c.check(err)
	return text
}

func (c *client) notify(method string, params any) {
	c.send(fmt.Sprintf(`{"jsonrpc": "2.0", "method": %q, "params": %s}`, method, c.encode(params)))
}

func (c *client) request(method string, params any) {
	c.id++
	c.send(fmt.Sprintf(`{"jsonrpc": "2.0", "id": %d, "method": %q, "params": %s}`, c.id, method, c.encode(params)))
}

// receive returns the next message. Its time limit only keeps a broken test from hanging.
func (c *client) receive() (m message) {
	c.Helper()
	open := false
	select {
	case m, open = <-c.incoming:
	case <-time.After(time.Minute):
	}
	switch {
	case !open:
		c.Fatalf("nothing more came, after %+v", c.diagnostics)
	case m.Method == "textDocument/publishDiagnostics":
		var p publishDiagnosticsParams
		c.check(json.Unmarshal(m.Params, &p))
		c.diagnostics[p.URI] = p
	case m.Method != "":
		c.requests = append(c.requests, m.Method)
	}
	return m
}

func (c *client) response() message {
	c.Helper()
	for {
		if m := c.receive(); m.Method == "" {
			return m
		}
	}
}

func (c *client) call(method string, params any) message {
	c.Helper()
	c.request(method, params)
	return c.response()
}

func (c *client) must(m message) json.RawMessage {
	c.Helper()
	if m.Error != nil {
		c.Fatal(m.Error)
	}
	return m.Result
}

func (c *client) at(name string, line, character int) documentParams {
	p := analysis.Point{Line: line, Character: character}
	return documentParams{TextDocument: textDocument{URI: c.uri(name)}, Position: p, Range: analysis.Range{Start: p, End: p}}
}

func ask[R any](c *client, feature string, p documentParams) (result R) {
	c.Helper()
	c.check(json.Unmarshal(c.must(c.call("textDocument/"+feature, p)), &result))
	return result
}

func (c *client) open(name, text string) {
	c.notify("textDocument/didOpen", documentParams{TextDocument: textDocument{URI: c.uri(name), Version: 1, Text: text}})
}

func (c *client) change(name string, version int, text string) {
	c.notify("textDocument/didChange", documentParams{
		TextDocument: textDocument{URI: c.uri(name), Version: version}, ContentChanges: []contentChange{{Text: text}},
	})
}

// await returns the diagnostics of a document, once the latest are as wanted.
func (c *client) await(name string, wanted func(publishDiagnosticsParams) bool) []diagnostic {
	c.Helper()
	for {
		if p, ok := c.diagnostics[c.uri(name)]; ok && wanted(p) {
			return p.Diagnostics
		}
		c.receive()
	}
}

func count(n int) func(publishDiagnosticsParams) bool {
	return func(p publishDiagnosticsParams) bool { return len(p.Diagnostics) == n }
}

func version(n int) func(publishDiagnosticsParams) bool {
	return func(p publishDiagnosticsParams) bool { return p.Version != nil && *p.Version == n }
}

func span(line, start, end int) analysis.Range {
	return analysis.Range{Start: analysis.Point{Line: line, Character: start}, End: analysis.Point{Line: line, Character: end}}
}

const shopPolicy = `tags pii
input customer : {name : String@pii, age : Int@pii, plan : String}@low
output log : String@low
`
