package dev.berth.metatable;

/** The heap that the rows of all open directories take. Confined to the strand. */
final class Memory {
  private long heapBytes;
  private long uncommittedBytes;

  /** One directory's part. It starts at nothing. */
  final class Share {
    private long heap;
    private long uncommitted;

    void set(long newHeapBytes, long newUncommittedBytes) {
      heapBytes += newHeapBytes - heap;
      uncommittedBytes += newUncommittedBytes - uncommitted;
      heap = newHeapBytes;
      uncommitted = newUncommittedBytes;
    }
  }

  Share newShare() {
    return new Share();
  }

  long heapBytes() {
    return heapBytes;
  }

  /** Returns how much of that is not yet in the store. */
  long uncommittedBytes() {
    return uncommittedBytes;
  }
}
