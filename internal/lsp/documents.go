package lsp

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/grail-lang/grail/internal/analysis"
	"github.com/grail-lang/grail/internal/project"
	"github.com/sourcegraph/jsonrpc2"
)

// This file follows what the client says of its documents, files and settings.

type notification func(*server, context.Context, *jsonrpc2.Request) error

var notifications = map[string]notification{
	"initialized":                      (*server).watchFiles,
	"$/cancelRequest":                  notified(decode, (*server).cancel),
	"textDocument/didOpen":             notified(decode, (*server).didOpen),
	"textDocument/didChange":           notified(decode, (*server).didChange),
	"textDocument/didSave":             notified(decode, (*server).didSave),
	"textDocument/didClose":            notified(decode, (*server).didClose),
	"workspace/didChangeWatchedFiles":  notified(decode, (*server).didChangeFiles),
	"workspace/didChangeConfiguration": notified(decodeLoosely, (*server).didChangeConfiguration),
}

func notified[P any](read func(*jsonrpc2.Request) (P, error), handle func(*server, context.Context, P) error) notification {
	return func(s *server, ctx context.Context, r *jsonrpc2.Request) error {
		params, err := read(r)
		if err != nil {
			return err
		}
		return handle(s, ctx, params)
	}
}

// policyLanguage is the client's name for the language of policy files.
const policyLanguage = "grail-policy"

var errNotOpen = errors.New("the document is not open")

func (s *server) watchFiles(ctx context.Context, _ *jsonrpc2.Request) error {
	if !s.capabilities.Workspace.DidChangeWatchedFiles.DynamicRegistration {
		return nil
	}
	_, err := s.conn.DispatchCall(ctx, "client/registerCapability", registrationParams{[]registration{{
		ID: "files", Method: "workspace/didChangeWatchedFiles",
		// An import names a module's file exactly, but a policy's extension may be in any case.
		RegisterOptions: watchOptions{[]fileSystemWatcher{{"**/*.grail"}, {"**/*.[pP][oO][lL][iI][cC][yY]"}}},
	}}})
	return err
}

func (s *server) didOpen(ctx context.Context, p documentParams) error {
	d := p.TextDocument
	isPolicy := d.LanguageID == policyLanguage || project.Extension(string(d.URI)) == project.PolicyExtension
	s.edit(ctx, document{d.URI, d.Version, analysis.Document{Path: d.URI.path(), Text: d.Text, IsPolicy: isPolicy}})
	return nil
}

func (s *server) didChange(ctx context.Context, p documentParams) error {
	latest, ok := s.documents[p.TextDocument.URI]
	if !ok || latest.closed {
		return errNotOpen
	}
	d := latest.document
	for _, change := range p.ContentChanges {
		if change.Range != nil {
			return errors.New("the server takes only whole documents")
		}
		d.Text = change.Text
	}
	d.version = p.TextDocument.Version
	s.edit(ctx, d)
	return nil
}

// didSave checks everything again, for the sake of clients that do not watch the disk.
func (s *server) didSave(ctx context.Context, _ documentParams) error {
	s.recheck(ctx, func(*check) bool { return true })
	return nil
}

func (s *server) didClose(ctx context.Context, p documentParams) error {
	latest, ok := s.documents[p.TextDocument.URI]
	if !ok || latest.closed {
		return errNotOpen
	}
	// What stays behind only keeps the diagnostics in order, if the document is opened again.
	closing := &check{document: document{uri: latest.uri}, closed: true}
	s.start(ctx, closing)
	s.recheck(ctx, func(c *check) bool { return c.dependsOn(latest.Path) })
	return nil
}

func (s *server) didChangeFiles(ctx context.Context, p didChangeWatchedFilesParams) error {
	var paths []string
	for _, change := range p.Changes {
		paths = append(paths, change.URI.path())
	}
	s.recheck(ctx, func(c *check) bool { return slices.ContainsFunc(paths, c.dependsOn) })
	return nil
}

func (s *server) didChangeConfiguration(ctx context.Context, p didChangeConfigurationParams) error {
	s.settings = p.Settings.apply(s.settings)
	s.recheck(ctx, func(*check) bool { return true })
	return nil
}

// edit checks a new version of a document, and the scripts that use it.
func (s *server) edit(ctx context.Context, d document) {
	now := s.snapshot(d)
	s.start(ctx, &check{document: d, snapshot: now})
	s.recheck(ctx, func(c *check) bool { return c.uri != d.uri && c.dependsOn(d.Path) })
}

// recheck checks again those of the open documents that are out of date.
func (s *server) recheck(ctx context.Context, stale func(*check) bool) {
	var now *snapshot
	for _, c := range s.documents {
		if c.closed || !stale(c) {
			continue
		}
		if now == nil {
			now = s.snapshot(c.document)
		}
		s.start(ctx, &check{document: c.document, snapshot: now})
	}
	if now != nil && s.capabilities.Workspace.InlayHint.RefreshSupport {
		s.conn.DispatchCall(ctx, "workspace/inlayHint/refresh", nil)
	}
}

// A snapshot is the open files and the settings at one moment. It never changes.
type snapshot struct {
	workspace analysis.Workspace
	uris      map[string]uri // by path
}

// snapshot returns the present one, with the given version of one document.
func (s *server) snapshot(latest document) *snapshot {
	now := &snapshot{uris: map[string]uri{}, workspace: analysis.Workspace{
		Buffers: map[string]string{},
		Policy:  cmp.Or(absolute(s.settings.Policy, s.root), absolute(s.flags.Policy, "")),
		Modules: cmp.Or(absolute(s.settings.Modules, s.root), absolute(s.flags.Modules, "")),
	}}
	add := func(d document) {
		if d.Path != "" {
			now.workspace.Buffers[d.Path], now.uris[d.Path] = d.Text, d.uri
		}
	}
	for _, c := range s.documents {
		add(c.document)
	}
	add(latest)
	return now
}
