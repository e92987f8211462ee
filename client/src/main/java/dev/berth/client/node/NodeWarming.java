package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Content;
import dev.berth.client.serving.Warming;
import dev.berth.prt.data.Warmer;

/** Checks the arguments of a {@link Warming}, and leaves the rest to a warmer. */
record NodeWarming(Warmer warmer) implements Warming {

  @Override
  public void add(Content content) {
    if (!(content instanceof NodeContent own) || own.data() != warmer.data()) {
      throw new BerthException(Errno.EXDEV, "the content is not from this volume");
    }
    warmer.add(own.extents().extents());
  }

  @Override
  public Result finish() {
    return new Result(warmer.plan().space(), warmer.plan().carryOut());
  }

  @Override
  public void close() {
    warmer.plan().close();
  }
}
