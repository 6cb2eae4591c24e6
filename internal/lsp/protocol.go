package lsp

import (
	"github.com/grail-lang/grail/internal/analysis"
	"github.com/sourcegraph/jsonrpc2"
)

// This file has the parts of the protocol's messages that the server uses, by the specification's names.

// The protocol's own error codes.
const (
	codeServerNotInitialized = -32002
	codeRequestCancelled     = -32800
	codeRequestFailed        = -32803
)

type initializeParams struct {
	RootURI          uri `json:"rootUri"`
	WorkspaceFolders []struct {
		URI uri `json:"uri"`
	} `json:"workspaceFolders"`
	InitializationOptions configuration      `json:"initializationOptions"`
	Capabilities          clientCapabilities `json:"capabilities"`
}

type clientCapabilities struct {
	Workspace struct {
		DidChangeWatchedFiles struct {
			DynamicRegistration bool `json:"dynamicRegistration"`
		} `json:"didChangeWatchedFiles"`
		InlayHint struct {
			RefreshSupport bool `json:"refreshSupport"`
		} `json:"inlayHint"`
	} `json:"workspace"`
	TextDocument struct {
		Hover struct {
			ContentFormat []string `json:"contentFormat"`
		} `json:"hover"`
		Completion struct {
			CompletionItem struct {
				DocumentationFormat []string `json:"documentationFormat"`
			} `json:"completionItem"`
		} `json:"completion"`
	} `json:"textDocument"`
}

type initializeResult struct {
	Capabilities serverCapabilities `json:"capabilities"`
	ServerInfo   serverInfo         `json:"serverInfo"`
}

type serverInfo struct {
	Name string `json:"name"`
}

type serverCapabilities struct {
	PositionEncoding           string                  `json:"positionEncoding"`
	TextDocumentSync           textDocumentSyncOptions `json:"textDocumentSync"`
	HoverProvider              bool                    `json:"hoverProvider"`
	DefinitionProvider         bool                    `json:"definitionProvider"`
	DocumentFormattingProvider bool                    `json:"documentFormattingProvider"`
	InlayHintProvider          bool                    `json:"inlayHintProvider"`
	CodeActionProvider         bool                    `json:"codeActionProvider"`
	CompletionProvider         completionOptions       `json:"completionProvider"`
}

type textDocumentSyncOptions struct {
	OpenClose bool `json:"openClose"`
	Change    int  `json:"change"`
	Save      bool `json:"save"`
}

// syncFull has each change carry the whole text.
const syncFull = 1

type completionOptions struct {
	TriggerCharacters []string `json:"triggerCharacters"`
}

type registrationParams struct {
	Registrations []registration `json:"registrations"`
}

type registration struct {
	ID              string       `json:"id"`
	Method          string       `json:"method"`
	RegisterOptions watchOptions `json:"registerOptions"`
}

type watchOptions struct {
	Watchers []fileSystemWatcher `json:"watchers"`
}

type fileSystemWatcher struct {
	GlobPattern string `json:"globPattern"`
}

type cancelParams struct {
	ID jsonrpc2.ID `json:"id"`
}

type didChangeConfigurationParams struct {
	Settings configuration `json:"settings"`
}

type didChangeWatchedFilesParams struct {
	Changes []struct {
		URI uri `json:"uri"`
	} `json:"changes"`
}

// A textDocument is any of the protocol's ways to name or to give one.
type textDocument struct {
	URI        uri    `json:"uri"`
	LanguageID string `json:"languageId,omitempty"`
	Version    int    `json:"version,omitempty"`
	Text       string `json:"text,omitempty"`
}

// documentParams are those of any message about one document. Each method uses some of them.
type documentParams struct {
	TextDocument   textDocument    `json:"textDocument"`
	ContentChanges []contentChange `json:"contentChanges,omitempty"`
	Position       analysis.Point  `json:"position"`
	Range          analysis.Range  `json:"range"`
	Context        struct {
		Only []string `json:"only,omitempty"`
	} `json:"context"`
}

type contentChange struct {
	Range *analysis.Range `json:"range,omitempty"`
	Text  string          `json:"text"`
}

type location struct {
	URI   uri            `json:"uri"`
	Range analysis.Range `json:"range"`
}

type publishDiagnosticsParams struct {
	URI         uri          `json:"uri"`
	Version     *int         `json:"version,omitempty"`
	Diagnostics []diagnostic `json:"diagnostics"`
}

type diagnostic struct {
	Range              analysis.Range       `json:"range"`
	Severity           int                  `json:"severity"`
	Code               string               `json:"code,omitempty"`
	Source             string               `json:"source"`
	Message            string               `json:"message"`
	RelatedInformation []relatedInformation `json:"relatedInformation,omitempty"`
}

var severities = [...]int{analysis.Error: 1, analysis.Warning: 2, analysis.RunTimeCheck: 4}

type relatedInformation struct {
	Location location `json:"location"`
	Message  string   `json:"message"`
}

type markupContent struct {
	Kind  string `json:"kind"`
	Value string `json:"value"`
}

// The kinds of markup.
const (
	markdown  = "markdown"
	plainText = "plaintext"
)

type hover struct {
	Contents markupContent  `json:"contents"`
	Range    analysis.Range `json:"range"`
}

type completionList struct {
	IsIncomplete bool             `json:"isIncomplete"`
	Items        []completionItem `json:"items"`
}

type completionItem struct {
	Label         string        `json:"label"`
	Kind          int           `json:"kind"`
	Detail        string        `json:"detail,omitempty"`
	Documentation markupContent `json:"documentation,omitzero"`
	SortText      string        `json:"sortText"`
	TextEdit      textEdit      `json:"textEdit"`
}

var completionKinds = [...]int{
	analysis.Function: 3, analysis.Field: 5, analysis.Variable: 6, analysis.Module: 9,
	analysis.Keyword: 14, analysis.Tag: 20, analysis.Case: 20, analysis.Type: 22,
}

type textEdit struct {
	Range   analysis.Range `json:"range"`
	NewText string         `json:"newText"`
}

type codeAction struct {
	Title       string        `json:"title"`
	Kind        string        `json:"kind"`
	Diagnostics []diagnostic  `json:"diagnostics"`
	Edit        workspaceEdit `json:"edit"`
}

const quickFix = "quickfix"

type workspaceEdit struct {
	Changes map[uri][]textEdit `json:"changes"`
}

type inlayHint struct {
	Position    analysis.Point `json:"position"`
	Label       string         `json:"label"`
	Tooltip     string         `json:"tooltip"`
	PaddingLeft bool           `json:"paddingLeft"`
}
