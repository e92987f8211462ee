package dev.berth.cli.key;

import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.Subcommand;
import dev.berth.cli.UsageException;
import dev.berth.gateway.auth.AccessKey;
import dev.berth.gateway.auth.Ids;
import dev.berth.gateway.auth.KeyRing;
import dev.berth.gateway.auth.RootKey;
import dev.berth.gateway.auth.User;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** Manages the keys that every gateway of the volume accepts. */
@Command(
    description = {
      "Create, list and revoke access keys.",
      "  create NAME        make a key for the user NAME, and show its secret once",
      "  list               show the keys, without their secrets",
      "  revoke ACCESS_KEY  end a key on all nodes",
      "  root               show the root key that the volume keeps"
    })
public final class KeyCommand extends Subcommand {
  @Parameters(index = "0", paramLabel = "ACTION", description = "create, list, revoke or root.")
  String action = "";

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "NAME",
      description = "The user's name, or the access key to revoke.")
  @Nullable String operand;

  @Mixin NewKey newKey = new NewKey();

  @Override
  protected ExitCode run() {
    if (!action.equals("create") && newKey.hasFlags()) {
      throw new UsageException("only 'key create' takes flags of its own");
    }
    switch (action) {
      case "create" -> create(operand("a user's name"));
      case "list" -> list();
      case "revoke" -> revoke(operand("an access key"));
      case "root" -> root();
      default ->
          throw new UsageException("key takes create, list, revoke or root, not '" + action + "'");
    }
    return ExitCode.DONE;
  }

  private void create(String name) {
    User user = newKey.user(name);
    Optional<AccessKey> given = newKey.given(terminal());
    AccessKey key = given.orElseGet(AccessKey::random);
    new KeyRing(openForWriting()).add(key, user);
    show(key, user, given.isEmpty());
  }

  private void list() {
    refuseOperand();
    for (KeyRing.Entry entry : new KeyRing(openForReading()).list()) {
      User user = entry.user();
      if (json()) {
        out().json(describe(entry.key(), user));
      } else {
        out()
            .columns(
                entry.key().id(),
                user.name(),
                user.email().orElse("-"),
                user.posix().map(Ids::format).orElse("-"),
                user.createsBuckets() ? "create-buckets" : "-");
      }
    }
  }

  private void revoke(String id) {
    tree().requireWritable();
    new KeyRing(openForReading()).revoke(id);
  }

  private void root() {
    refuseOperand();
    show(RootKey.orElse(openForReading(), AccessKey.random()), User.ROOT, true);
  }

  private void show(AccessKey key, User user, boolean withSecret) {
    if (json()) {
      Json about = describe(key, user);
      out().json(withSecret ? about.put("secretKey", key.secret()) : about);
      return;
    }
    out().line("export AWS_ACCESS_KEY_ID=" + key.id());
    if (withSecret) {
      out().line("export AWS_SECRET_ACCESS_KEY=" + key.secret());
    }
  }

  private static Json describe(AccessKey key, User user) {
    Json about = new Json().put("accessKey", key.id()).put("name", user.name());
    user.email().ifPresent(email -> about.put("email", email));
    user.posix().ifPresent(ids -> about.put("ids", Ids.format(ids)));
    return about.put("createBuckets", user.createsBuckets());
  }

  private String operand(String what) {
    if (operand == null) {
      throw new UsageException("key " + action + " needs " + what);
    }
    return operand;
  }

  private void refuseOperand() {
    if (operand != null) {
      throw new UsageException("'" + operand + "' is one argument too many");
    }
  }
}
