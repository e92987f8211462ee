package dev.berth.client.protocol;

import java.util.concurrent.CompletableFuture;

/** Carries a call to the leader of its directory. It never blocks. */
public interface Transport {
  /** The future fails if the outcome is unknown. A refusal is an answer. */
  CompletableFuture<Answer> send(Call call);
}
