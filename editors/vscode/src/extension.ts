import { commands, type ExtensionContext, window, workspace } from "vscode";
import { DidChangeConfigurationNotification, LanguageClient, TransportKind } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

/** The starts and stops that have been asked for. They run one at a time. */
let pending = Promise.resolve();

export function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(
    commands.registerCommand("grail.restart", restart),
    workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("grail.path")) {
        await restart();
      } else if (change.affectsConfiguration("grail")) {
        await pending;
        await client?.sendNotification(DidChangeConfigurationNotification.type, { settings: serverSettings() });
      }
    }),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return pending.then(stop);
}

function restart(): Promise<void> {
  pending = pending
    .then(stop)
    .then(start)
    .catch((error: unknown) => {
      void window.showErrorMessage(`Grail's language server did not start. Install grail, or set grail.path. ${String(error)}`);
    });
  return pending;
}

function setting(name: "path" | "policy" | "modules"): string {
  return workspace.getConfiguration("grail").get(name, "");
}

function serverSettings(): { policy: string; modules: string } {
  return { policy: setting("policy"), modules: setting("modules") };
}

async function start(): Promise<void> {
  const starting = new LanguageClient(
    "grail",
    "Grail",
    { command: setting("path") || "grail", args: ["lsp"], transport: TransportKind.stdio },
    {
      documentSelector: ["grail", "grail-policy"].flatMap((language) => [
        { language, scheme: "file" },
        { language, scheme: "untitled" },
      ]),
      initializationOptions: serverSettings,
    },
  );
  await starting.start();
  client = starting;
}

async function stop(): Promise<void> {
  const stopping = client;
  client = undefined;
  await stopping?.dispose();
}
