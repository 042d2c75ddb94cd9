import { render } from "preact";
import { App } from "./App.tsx";
import "./styles/index.css";
import { start } from "./work/store.ts";

await start();
render(<App />, document.body);
