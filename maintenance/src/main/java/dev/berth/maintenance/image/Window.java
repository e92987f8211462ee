package dev.berth.maintenance.image;

import dev.berth.prt.runtime.Scheduler;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Keeps a bounded number of actions under way, and takes their results in order. It waits. */
public final class Window<T> {
  private final Scheduler scheduler;
  private final int width;
  private final Consumer<T> onResult;
  private final Deque<CompletableFuture<T>> underWay = new ArrayDeque<>();

  public Window(Scheduler scheduler, int width, Consumer<T> onResult) {
    this.scheduler = scheduler;
    this.width = width;
    this.onResult = onResult;
  }

  public void add(CompletableFuture<T> started) {
    underWay.addLast(started);
    leave(width - 1);
  }

  public void drain() {
    leave(0);
  }

  private void leave(int most) {
    while (underWay.size() > most) {
      onResult.accept(scheduler.await(underWay.removeFirst()));
    }
  }
}
