package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.inode.Account;
import dev.berth.client.inode.Amount;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.metatable.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** The buckets' accounts, in one transaction. */
record AccountRows(Rows rows) {
  /** Every writer reads them all after each cut. */
  private static final int MAX_ACCOUNTS = 4096;

  static AccountRows of(Tree tree) {
    return new AccountRows(tree.rows(BuiltIn.ACCOUNTS));
  }

  Reply.Accounts get(Request.GetAccounts request) {
    return new Reply.Accounts(
        request
            .buckets()
            .map(buckets -> buckets.stream().flatMap(bucket -> find(bucket).stream()).toList())
            .orElseGet(this::all));
  }

  void setLimit(Request.SetLimit request) {
    long bucket = request.bucket().number();
    if (request.limit().isEmpty()) {
      rows.delete(key(bucket));
      return;
    }
    Optional<Account> old = find(bucket);
    if (old.isEmpty() && all().size() >= MAX_ACCOUNTS) {
      throw new BerthException(
          Errno.ENOSPC, "at most " + MAX_ACCOUNTS + " buckets may have quotas");
    }
    Amount limit = request.limit().get();
    store(
        old.map(account -> account.withLimit(limit))
            .orElseGet(
                () -> Account.open(rows.transaction().newInodeNumber(), request.bucket(), limit)));
  }

  void post(Request.Post request) {
    request
        .postings()
        .forEach(
            it ->
                update(
                    it.bucket(), it.account(), account -> account.posted(it.epoch(), it.change())));
  }

  void recount(Request.Recount request) {
    update(
        request.bucket(),
        request.account(),
        account -> account.counted(request.cut(), request.used()));
  }

  private void update(long bucket, long id, UnaryOperator<Account> change) {
    find(bucket).filter(account -> account.id() == id).map(change).ifPresent(this::store);
  }

  private List<Account> all() {
    List<Account> all = new ArrayList<>();
    for (Optional<Bytes> from = Optional.of(RowKeys.ACCOUNT); from.isPresent(); ) {
      Transaction.Page page =
          rows.transaction().scan(rows.directory(), RowKeys.ACCOUNT, from.get(), MAX_ACCOUNTS);
      page.rows().forEach(row -> all.add(rows.decode(row.value(), Account::read)));
      from = page.next();
    }
    return all;
  }

  private Optional<Account> find(long bucket) {
    return rows.get(key(bucket), Account::read);
  }

  private void store(Account account) {
    rows.put(key(account.bucket().number()), account::write);
  }

  private static Bytes key(long bucket) {
    return RowKeys.numbered(RowKeys.ACCOUNT, bucket);
  }
}
