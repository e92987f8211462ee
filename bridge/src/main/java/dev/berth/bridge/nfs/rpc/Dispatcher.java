package dev.berth.bridge.nfs.rpc;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.bridge.nfs.rpc.Replies.AuthError;
import dev.berth.bridge.nfs.rpc.Replies.Outcome;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads a call's header, and refuses the call or hands it to its program. Thread-safe. */
final class Dispatcher {
  /** A call that will start once there is room for its reply. It always yields one. */
  record Job(int maxReplyBytes, Supplier<CompletableFuture<XdrWriter>> start) {}

  private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);

  private record Service(Program program, ReplyCache replies) {}

  private final Map<Integer, Service> services = new HashMap<>();
  private final Executor workers;

  Dispatcher(List<Program> programs, Executor workers) {
    programs.forEach(
        it -> services.put(it.number(), new Service(it, new ReplyCache(System::nanoTime))));
    this.workers = workers;
  }

  /** Fails with {@link XdrException} if the record is not a call, so that no reply is possible. */
  Job prepare(InetSocketAddress client, ByteBuffer record) {
    XdrReader in = new XdrReader(record);
    int xid = in.u32();
    if (in.u32() != Replies.CALL) {
      throw new XdrException("the message is not a call");
    }
    if (in.u32() != Replies.RPC_VERSION) {
      return answer(Replies.wrongRpcVersion(xid));
    }
    int number = in.u32();
    int version = in.u32();
    int procedure = in.u32();
    int flavour = in.u32();
    if (flavour != Replies.AUTH_NONE && flavour != Program.AUTH_SYS) {
      return answer(Replies.denied(xid, AuthError.REJECTED_CREDENTIAL));
    }
    Optional<Identity> identity;
    try {
      XdrReader credential = new XdrReader(in.view());
      identity =
          flavour == Program.AUTH_SYS ? Optional.of(Identity.read(credential)) : Optional.empty();
      in.u32(); // The verifier's flavour and body, which prove nothing.
      in.view();
    } catch (XdrException e) {
      return answer(Replies.denied(xid, AuthError.BAD_CREDENTIAL));
    }
    return route(number, version, new Call(client, xid, procedure, identity, in.rest()));
  }

  private Job route(int number, int version, Call call) {
    Service service = services.get(number);
    if (service == null) {
      return answer(Replies.accepted(call.xid(), Outcome.PROGRAM_UNAVAILABLE));
    }
    Program program = service.program();
    if (program.version() != version) {
      XdrWriter mismatch = Replies.accepted(call.xid(), Outcome.PROGRAM_MISMATCH);
      return answer(mismatch.u32(program.version()).u32(program.version()));
    } else if (call.procedure() < 0 || call.procedure() > program.lastProcedure()) {
      return answer(Replies.accepted(call.xid(), Outcome.PROCEDURE_UNAVAILABLE));
    } else if (call.procedure() == 0) {
      return answer(Replies.accepted(call.xid(), Outcome.SUCCESS));
    }
    Supplier<CompletableFuture<XdrWriter>> start =
        () -> CompletableFuture.supplyAsync(() -> serve(program, call), workers);
    return new Job(
        program.maxReplyBytes(call),
        program.isIdempotent(call) ? start : () -> service.replies().once(call, start));
  }

  private static XdrWriter serve(Program program, Call call) {
    try {
      XdrWriter reply = Replies.accepted(call.xid(), Outcome.SUCCESS);
      program.serve(call, reply);
      return reply;
    } catch (XdrException e) {
      LOG.info("bad arguments from {}: {}", call.client(), e.getMessage());
      return Replies.accepted(call.xid(), Outcome.GARBAGE_ARGUMENTS);
    } catch (RuntimeException | Error e) {
      LOG.error("procedure {} of RPC program {} failed", call.procedure(), program.number(), e);
      return Replies.accepted(call.xid(), Outcome.SYSTEM_ERROR);
    }
  }

  private static Job answer(XdrWriter reply) {
    return new Job(reply.size(), () -> completedFuture(reply));
  }
}
