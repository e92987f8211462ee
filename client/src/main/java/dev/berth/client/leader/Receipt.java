package dev.berth.client.leader;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.inode.Inode;
import dev.berth.client.protocol.Call;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The reply to a forwarded change, kept in a row that commits with the change. Whichever node leads
 * the directory when the request comes again answers from it, so the change happens once.
 */
record Receipt(long number, Reply reply) {

  private static final int DONE = 0;
  private static final int LOCATED = 1;
  private static final int REFUSED = 2;
  private static final int AFFECTED = 3;

  /** All outside clients count as this one node, so their receipts take little room. */
  private static final long OUTSIDERS = 0;

  private static final int OUTSIDERS_SLOTS = 64;

  /** Returns the reply that a call has had already, if it has. */
  static Optional<Reply> find(Rows rows, Call call) {
    return rows.getUnlessCollected(key(call), Receipt::read)
        .filter(receipt -> receipt.number() >= call.id().number())
        .map(
            receipt ->
                receipt.number() == call.id().number()
                    ? receipt.reply()
                    : new Reply.Refused(Errno.EIO, "the sender has given this request up"));
  }

  /** A refusal needs a receipt only if an earlier attempt may still arrive, and be obeyed. */
  static void keep(Rows rows, Call call, Reply reply) {
    if (call.repeated() || !(reply instanceof Reply.Refused)) {
      rows.put(key(call), new Receipt(call.id().number(), reply)::write);
    }
  }

  /** Makes a change to a name once, however often an outside client asks for it. */
  static Reply once(Rows rows, Call call, Supplier<Reply> change) {
    Optional<Long> id = call.asker().requestId();
    if (id.isEmpty()
        || !(call.request() instanceof Request.AtSpot<?>)
        || call.request() instanceof Request.Read) {
      return change.get();
    }
    Bytes key = key(OUTSIDERS, Math.floorMod(id.get(), OUTSIDERS_SLOTS));
    Optional<Receipt> earlier =
        rows.getUnlessCollected(key, Receipt::read).filter(it -> it.number() == id.get());
    Reply reply = earlier.map(Receipt::reply).orElseGet(change);
    if (earlier.isEmpty() && !(reply instanceof Reply.Refused)) {
      rows.put(key, new Receipt(id.get(), reply)::write);
    }
    return reply;
  }

  private static Bytes key(long node, int slot) {
    return new Encoder().raw(RowKeys.RECEIPT).u64(node).number(slot).toBytes();
  }

  private static Bytes key(Call call) {
    return key(call.sender().node(), call.id().slot());
  }

  private static Receipt read(Decoder in) {
    return new Receipt(
        in.number(),
        switch (in.u8()) {
          case DONE -> new Reply.Done();
          case LOCATED -> new Reply.Located(Inode.read(in), DirectoryId.read(in));
          case AFFECTED -> new Reply.Affected(in.optional(Inode::read));
          case REFUSED -> new Reply.Refused(Errno.valueOf(in.text()), in.text());
          default -> throw in.malformed("a receipt is of an unknown kind");
        });
  }

  private void write(Encoder out) {
    out.number(number);
    if (reply instanceof Reply.Located located) {
      located.inode().write(out.u8(LOCATED));
      located.directory().write(out);
    } else if (reply instanceof Reply.Affected affected) {
      out.u8(AFFECTED).optional(affected.inode(), Inode::write);
    } else if (reply instanceof Reply.Refused refused) {
      out.u8(REFUSED).text(refused.errno().name()).text(refused.message());
    } else {
      out.u8(DONE);
    }
  }
}
