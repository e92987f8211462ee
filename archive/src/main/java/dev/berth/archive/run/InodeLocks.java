package dev.berth.archive.run;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.util.HashSet;
import java.util.Set;

/** Lets one worker at a time handle the names of one file. Thread-safe. */
public final class InodeLocks {
  private final Set<Object> busy = new HashSet<>();

  /** Runs work while no other runs under an equal key. */
  public void holding(Object inode, Runnable work) {
    synchronized (busy) {
      while (!busy.add(inode)) {
        try {
          busy.wait();
        } catch (InterruptedException e) {
          Thread.currentThread().interrupt();
          throw new BerthException(Errno.EIO, "interrupted", e);
        }
      }
    }
    try {
      work.run();
    } finally {
      synchronized (busy) {
        busy.remove(inode);
        busy.notifyAll();
      }
    }
  }
}
