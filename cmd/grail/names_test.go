package main

import (
	"context"
	"encoding/json"
	"net"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/sourcegraph/jsonrpc2"
)

func TestExtensionsInAnyCase(t *testing.T) {
	inFolderWith(t, map[string]string{
		"a.grail": "x + 1\n", "a.CASES": "--- one\nRESULT 2", "b.GRAIL": "x+2 // RESULT 3\n", "b.case": "",
		"p.Policy": "input x : Int@low", "p.JSON": `{"x": 1}`,
	})
	for args, want := range map[string]reply{
		"test -v": {success, "ok   a.CASES: one\nok   b.GRAIL\n2 passed, 0 failed\n",
			"b.case: warning: this file is skipped, because its name does not end in .grail or .cases\n"},
		"test p.JSON": {wrongCall, "", "grail: p.JSON is neither a script nor a file of cases\n"},
		"fmt -l .":    {success, "b.GRAIL\n", ""},
	} {
		expectReply(t, args, "", want)
	}
}

// The text of the policy is no script, and the script needs the policy, so a mistake about either is reported.
func TestTheLanguageServerKnowsAPolicyInAnyCase(t *testing.T) {
	server, client := net.Pipe()
	go tool{in: server, out: server, log: new(strings.Builder)}.main(t.Context(), []string{"lsp"})
	published := make(chan json.RawMessage, 16)
	conn := jsonrpc2.NewConn(t.Context(), jsonrpc2.NewBufferedStream(client, jsonrpc2.VSCodeObjectCodec{}), diagnosticsTo(published))
	defer conn.Close()
	testkit.Check(conn.Call(t.Context(), "initialize", struct{}{}, nil))

	dir := "/" + strings.TrimPrefix(filepath.ToSlash(t.TempDir()), "/")
	for _, file := range [][2]string{{"p.POLICY", "input x : Int@low"}, {"a.grail", "x + 1"}} {
		uri := url.URL{Scheme: "file", Path: dir + "/" + file[0]}
		opened := map[string]map[string]string{"textDocument": {"uri": uri.String(), "text": file[1]}}
		testkit.Check(conn.Notify(t.Context(), "textDocument/didOpen", opened))
		if diff := cmp.Diff("[]", string(<-published)); diff != "" {
			t.Errorf("the diagnostics of %s (-want +got):\n%s", file[0], diff)
		}
	}
}

// diagnosticsTo is an editor that passes on each list of diagnostics that it is sent.
type diagnosticsTo chan<- json.RawMessage

func (to diagnosticsTo) Handle(_ context.Context, _ *jsonrpc2.Conn, r *jsonrpc2.Request) {
	if r.Method == "textDocument/publishDiagnostics" {
		var params struct{ Diagnostics json.RawMessage }
		testkit.Check(json.Unmarshal(*r.Params, &params))
		to <- params.Diagnostics
	}
}
