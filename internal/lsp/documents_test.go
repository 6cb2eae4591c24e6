package lsp

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"testing"
)

func (c *client) close(name string) { c.notify("textDocument/didClose", c.at(name, 0, 0)) }

func TestTheLastVersionIsPublishedLast(t *testing.T) {
	c := start(t, nil)
	c.open("a.grail", "1")
	for v := 2; v <= 50; v++ {
		c.change("a.grail", v, "1 +")
	}
	latest := 0
	c.await("a.grail", func(p publishDiagnosticsParams) bool {
		if *p.Version < latest {
			t.Errorf("version %d came after %d", *p.Version, latest)
		}
		latest = *p.Version
		return latest == 50
	})
	c.close("a.grail")
	c.await("a.grail", count(0))
	c.open("a.grail", "nothing")
	c.equal(1, len(c.await("a.grail", version(1))))
}

func TestAModuleRechecksItsImporters(t *testing.T) {
	c := start(t, files{"m.grail": "let x = 1"})
	c.open("a.grail", `let M = import "m" in M.x`)
	c.await("a.grail", count(0))
	c.open("m.grail", "let x = nothing")
	found := c.await("a.grail", count(1))[0]
	c.equal(span(0, 15, 18), found.Range)
	c.equal(location{c.uri("m.grail"), span(0, 8, 15)}, found.RelatedInformation[0].Location)
	c.close("m.grail")
	c.await("a.grail", count(0))
}

func TestAPolicyRechecksItsScripts(t *testing.T) {
	c := connect(t, newServer(io.Discard, Settings{}), files{"a.grail": ""}).
		initialize(`"capabilities": {"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}, "inlayHint": {"refreshSupport": true}}}`)
	c.open("a.grail", "customer.age")
	c.await("a.grail", count(1))

	c.save("shop.policy", shopPolicy)
	c.notify("workspace/didChangeWatchedFiles", json.RawMessage(fmt.Sprintf(`{"changes": [{"uri": %q, "type": 1}]}`, c.uri("shop.policy"))))
	c.await("a.grail", count(0))

	c.open("shop.policy", "tags")
	c.equal(location{c.uri("shop.policy"), span(0, 4, 4)}, c.await("a.grail", count(1))[0].RelatedInformation[0].Location)
	c.close("shop.policy")
	c.await("a.grail", count(0))

	c.save("shop.policy", "")
	c.notify("textDocument/didSave", c.at("a.grail", 0, 0))
	c.await("a.grail", count(1))
	c.equal([]string{"client/registerCapability", "workspace/inlayHint/refresh"}, c.requests[:min(2, len(c.requests))])
}

func TestSettings(t *testing.T) {
	s := newServer(io.Discard, Settings{})
	c := connect(t, s, files{"p/int.policy": "input n : Int@low", "p/bool.policy": "input n : Bool@low", "p/flag.policy": "input n : Unit@low", "lib/m.grail": "let x = n"})
	s.flags = Settings{filepath.Join(c.dir, "p/flag.policy"), filepath.Join(c.dir, "lib")}
	c.initialize(`"initializationOptions": {"policy": "p/int.policy"}`)
	c.open("a.grail", `let M = import "m" in M.x`)
	for _, step := range []struct{ settings, want string }{
		{`null`, "Int"},
		{`{"grail": {"policy": "p/bool.policy"}}`, "Bool"},
		{`{"other": {"policy": 1}}`, "Bool"},
		{`{"grail": {"policy": ""}}`, "Unit"},
	} {
		c.notify("workspace/didChangeConfiguration", json.RawMessage(`{"settings": `+step.settings+`}`))
		c.equal("x : "+step.want+"@low\n\nLabel `low`.", ask[hover](c, "hover", c.at("a.grail", 0, 24)).Contents.Value)
	}
}
