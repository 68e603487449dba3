import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { Notice } from '../parts/controls.tsx';

export function SignIn({ refusal, onToken }: { refusal?: string; onToken(token: string): void }): VNode {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.focus(), []);
  const submit = (event: Event) => {
    event.preventDefault();
    onToken(input.current?.value.trim() ?? '');
  };
  return (
    <main class="centered">
      <form class="card sign-in" onSubmit={submit}>
        <img src="icon.svg" alt="" width="40" height="40" />
        <h1>Sign in to Tidemark</h1>
        <p class="muted">This service asks for a token. It is kept until you close this tab.</p>
        {refusal && <Notice tone="bad">{refusal}</Notice>}
        <label class="field">
          Token
          <input
            ref={input}
            type="password"
            required
            pattern="[ -~]+"
            title="Printable ASCII"
            autocomplete="current-password"
          />
        </label>
        <button type="submit" class="button primary">
          Sign in
        </button>
      </form>
    </main>
  );
}
