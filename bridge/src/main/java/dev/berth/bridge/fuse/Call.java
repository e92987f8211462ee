package dev.berth.bridge.fuse;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.serving.Observation;
import dev.berth.client.serving.ServedVolume;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One thread's request and reply, with the caller's view of the volume. It is used again. */
final class Call {
  /** The length of {@code struct fuse_entry_out}. */
  static final int ENTRY_BYTES = 40 + Attr.BYTES;

  final Request in = new Request();
  final Reply out = new Reply();

  private final ServedVolume volume;
  private final Inodes inodes;
  private final KernelCaches caches;
  private byte[] scratch = new byte[0];

  private int umask;
  private boolean deferred;
  private @Nullable Observation observation;
  private KernelCaches.@Nullable Loan loan;

  Call(ServedVolume volume, Inodes inodes, KernelCaches caches) {
    this.volume = volume;
    this.inodes = inodes;
    this.caches = caches;
  }

  /** Returns the file that the request is about; for a request with a name, its directory. */
  Inode inode() {
    return inodes.get(in.node());
  }

  FileId id() {
    return inode().id;
  }

  /** Takes the request's next argument as the caller's umask. */
  void takeUmask() {
    umask = in.u32();
  }

  ServedVolume volume() {
    return volume;
  }

  /** Returns a view of the volume whose results the kernel will not cache. */
  FileSystem view() {
    return volume.fileSystem(caller());
  }

  /** Returns the view whose results the reply may lend to the kernel. */
  FileSystem observed() {
    return observation().fileSystem();
  }

  /** Returns the reply's loan. Nothing more may be observed after this. */
  KernelCaches.Loan loan() {
    if (loan == null) {
      loan = caches.lend(observation());
    }
    return loan;
  }

  /** Returns an array of at least this length, for data on its way to or from the volume. */
  byte[] scratch(int length) {
    if (scratch.length < length) {
      scratch = new byte[Integer.highestOneBit(2 * length - 1)];
    }
    return scratch;
  }

  /** Adds a {@code fuse_entry_out} for a name in the request's directory. */
  void putEntry(Name name, Stat file) {
    long node = inodes.nodeOf(file.id());
    putTerms(node, loan().addName(in.node(), inode(), name), loan().addAttributes(node));
    inodes.remember(file.id()).describe(file).writeTo(out);
  }

  /** Adds a {@code fuse_entry_out} that says that a name is free. */
  void putAbsence(Name name) {
    putTerms(0, loan().addName(in.node(), inode(), name), 0);
    out.zeros(Attr.BYTES);
  }

  /** Adds a {@code fuse_attr_out} for the request's file. */
  void putAttributes(Stat file) {
    putAttributes(inode().describe(file), loan().addAttributes(in.node()));
  }

  void putAttributes(Attr attr, long termNanos) {
    out.u64(NANOSECONDS.toSeconds(termNanos)).u32(fraction(termNanos)).u32(0);
    attr.writeTo(out);
  }

  /** Leaves the reply to another thread. */
  void defer() {
    deferred = true;
  }

  /** Sends the reply, if there is to be one, and gets ready for the next request. */
  void finish(Channel channel) {
    try {
      if (in.opcode().isAnswered() && !deferred) {
        out.answer(channel, in.unique());
      }
    } finally {
      if (loan != null) {
        loan.sent();
      }
      out.clear();
      umask = 0;
      deferred = false;
      observation = null;
      loan = null;
    }
  }

  private void putTerms(long node, long nameNanos, long attributesNanos) {
    // The generation is zero, since numbers are never used again.
    out.u64(node).u64(0);
    out.u64(NANOSECONDS.toSeconds(nameNanos)).u64(NANOSECONDS.toSeconds(attributesNanos));
    out.u32(fraction(nameNanos)).u32(fraction(attributesNanos));
  }

  private static int fraction(long nanos) {
    return (int) (nanos % 1_000_000_000);
  }

  private Observation observation() {
    if (observation == null) {
      observation = volume.observe(caller());
    }
    return observation;
  }

  /** The kernel has checked permissions: only it knows the caller's groups and capabilities. */
  private Credentials caller() {
    return new Credentials(in.uid(), in.gid(), List.of(), umask).asVetted();
  }
}
