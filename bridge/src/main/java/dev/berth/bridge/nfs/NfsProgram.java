package dev.berth.bridge.nfs;

import static dev.berth.bridge.nfs.Procedure.Failure.ATTRIBUTES;
import static dev.berth.bridge.nfs.Procedure.Failure.ATTRIBUTES_AND_WCC;
import static dev.berth.bridge.nfs.Procedure.Failure.NOTHING;
import static dev.berth.bridge.nfs.Procedure.Failure.TWO_WCC;
import static dev.berth.bridge.nfs.Procedure.Failure.WCC;
import static dev.berth.bridge.nfs.Procedure.Kind.BULK_QUERY;
import static dev.berth.bridge.nfs.Procedure.Kind.CHANGE;
import static dev.berth.bridge.nfs.Procedure.Kind.QUERY;

import dev.berth.BerthException;
import dev.berth.bridge.nfs.Status.Refusal;
import dev.berth.bridge.nfs.rpc.Call;
import dev.berth.bridge.nfs.rpc.Program;
import dev.berth.bridge.nfs.rpc.XdrException;
import dev.berth.bridge.nfs.rpc.XdrReader;
import dev.berth.bridge.nfs.rpc.XdrWriter;
import dev.berth.client.Credentials;
import dev.berth.client.serving.Observation;
import dev.berth.client.serving.OperationListener;
import dev.berth.client.serving.OperationListener.Outcome;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import java.nio.ByteBuffer;
import java.util.List;

/** NFS version 3: the table of procedures, and what every call goes through. Thread-safe. */
final class NfsProgram implements Program {
  private static final int MAX_ATTEMPTS = 3;

  private final ServedVolume volume;
  private final Shares shares;
  private final Handles handles;
  private final OperationListener listener;
  private final Warnings warnings = new Warnings();

  /** In the order of their numbers, from 1. */
  private final List<Procedure> procedures;

  NfsProgram(ServedVolume volume, Shares shares, Handles handles, OperationListener listener) {
    this.volume = volume;
    this.shares = shares;
    this.handles = handles;
    this.listener = listener;
    FileData data = new FileData(volume);
    VolumeFacts facts = new VolumeFacts(volume);
    this.procedures =
        List.of(
            new Procedure("GETATTR", QUERY, NOTHING, Inodes::getAttributes),
            new Procedure("SETATTR", CHANGE, WCC, Inodes::setAttributes),
            new Procedure("LOOKUP", QUERY, ATTRIBUTES, Names::lookup),
            new Procedure("ACCESS", QUERY, ATTRIBUTES, Inodes::access),
            new Procedure("READLINK", QUERY, ATTRIBUTES, Inodes::readLink),
            new Procedure("READ", BULK_QUERY, ATTRIBUTES, data::read),
            new Procedure("WRITE", CHANGE, WCC, data::write),
            new Procedure("CREATE", CHANGE, WCC, Creation::create),
            new Procedure("MKDIR", CHANGE, WCC, Creation::mkdir),
            new Procedure("SYMLINK", CHANGE, WCC, Creation::symlink),
            new Procedure("MKNOD", CHANGE, WCC, Creation::mknod),
            new Procedure("REMOVE", CHANGE, WCC, Names::remove),
            new Procedure("RMDIR", CHANGE, WCC, Names::rmdir),
            new Procedure("RENAME", CHANGE, TWO_WCC, Names::rename),
            new Procedure("LINK", CHANGE, ATTRIBUTES_AND_WCC, Names::link),
            new Procedure("READDIR", BULK_QUERY, ATTRIBUTES, Listing::readDirectory),
            new Procedure("READDIRPLUS", BULK_QUERY, ATTRIBUTES, Listing::readDirectoryPlus),
            new Procedure("FSSTAT", QUERY, ATTRIBUTES, facts::space),
            new Procedure("FSINFO", QUERY, ATTRIBUTES, VolumeFacts::abilities),
            new Procedure("PATHCONF", QUERY, ATTRIBUTES, VolumeFacts::pathLimits),
            new Procedure("COMMIT", QUERY, WCC, data::commit));
  }

  @Override
  public int number() {
    return 100_003;
  }

  @Override
  public int version() {
    return 3;
  }

  @Override
  public int lastProcedure() {
    return procedures.size();
  }

  @Override
  public boolean isIdempotent(Call call) {
    return procedureOf(call).kind() != CHANGE;
  }

  @Override
  public int maxReplyBytes(Call call) {
    ByteBuffer arguments = call.arguments().rest();
    int lastAt = arguments.limit() - Integer.BYTES;
    boolean bulk = procedureOf(call).kind() == BULK_QUERY && lastAt >= 0;
    return SMALL_REPLY_BYTES + (bulk ? FileData.transferBytes(arguments.getInt(lastAt)) : 0);
  }

  @Override
  public void serve(Call call, XdrWriter out) {
    long startNanos = System.nanoTime();
    Outcome outcome = Outcome.FAILED;
    try {
      outcome = serveOrRefuse(call, out).outcome();
    } catch (XdrException e) {
      outcome = Outcome.REFUSED;
      throw e;
    } finally {
      listener.ended(procedureOf(call).name(), outcome, System.nanoTime() - startNanos);
    }
  }

  private Status serveOrRefuse(Call call, XdrWriter out) {
    Procedure procedure = procedureOf(call);
    int start = out.size();
    Status failure;
    try {
      return serveThroughLosses(call, out);
    } catch (Refusal e) {
      failure = e.status;
    } catch (BerthException e) {
      failure = Status.of(e);
      if (failure == Status.IO) {
        warnings.warn(procedure.name() + " for " + call.host(), e.getMessage());
      }
    }
    procedure.failure().write(out.rewind(start).u32(failure.code), () -> out.bool(false));
    return failure;
  }

  /**
   * A node that stalled past its leases gives up its changes, and the calls that waited for them
   * fail. Running those again is what the client would do after a crash.
   */
  private Status serveThroughLosses(Call call, XdrWriter out) {
    int start = out.size();
    for (int attempt = 1; ; attempt++) {
      long losses = volume.losses();
      try {
        XdrReader in = call.arguments();
        return answer(procedureOf(call), admit(call, in), in, out.rewind(start));
      } catch (BerthException e) {
        if (volume.losses() == losses || attempt == MAX_ATTEMPTS) {
          throw e;
        }
      }
    }
  }

  /** Checks the first handle, and the client against that handle's export. */
  private Request admit(Call call, XdrReader in) {
    Handle handle = handles.open(in.opaque(Handles.MAX_BYTES));
    ServedFileSystem asRoot = volume.fileSystem(Credentials.ROOT);
    try {
      Share share = shares.enter(asRoot, handle.exportRoot(), call);
      // The volume stores the fingerprint with a change of names. So if this server dies before it
      // replies, the next one does not refuse the retransmission with NOENT or EXIST.
      Observation view =
          isIdempotent(call)
              ? volume.observe(share.caller())
              : volume.observe(share.caller(), call.fingerprint());
      return new Request(volume, handles, share, share.confine(handle.file()), view);
    } catch (Refusal | BerthException e) {
      // STALE reveals a removal or a move. Being let in reveals nothing, and waits for nothing.
      asRoot.sync();
      throw e;
    }
  }

  /** A refusal waits for the store as a success does, since it too tells of the tree's state. */
  private static Status answer(Procedure procedure, Request request, XdrReader in, XdrWriter out) {
    int start = out.size();
    Status status = run(procedure, request, in, out.u32(Status.OK.code));
    if (status != Status.OK) {
      out.rewind(start).u32(status.code);
      procedure.failure().write(out, () -> request.writeAfter(out, request.file()));
      request.share().asRoot().sync();
    }
    if (status != Status.OK || !request.isUnstable()) {
      request.sync();
    }
    return status;
  }

  private static Status run(Procedure procedure, Request request, XdrReader in, XdrWriter out) {
    if (procedure.kind() == CHANGE && !request.share().writable()) {
      return Status.ROFS;
    }
    try {
      procedure.body().run(request, in, out);
      return Status.OK;
    } catch (Refusal e) {
      return e.status;
    } catch (BerthException e) {
      if (Status.of(e) == Status.IO) {
        throw e.about("inode " + request.file().number());
      }
      return Status.of(e);
    }
  }

  private Procedure procedureOf(Call call) {
    return procedures.get(call.procedure() - 1);
  }
}
