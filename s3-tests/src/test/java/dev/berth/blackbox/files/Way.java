package dev.berth.blackbox.files;

import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import java.util.Map;

/**
 * A way into {@code /data}, as two shell commands that act as the user {@code $uid}. One stores the
 * local file {@code $name} under that name, and the other prints the stored one.
 */
enum Way {
  S3("$sigv4 -T $name $s3/data/$name", "$sigv4 $s3/data/$name", "AccessDenied"),
  FILE_API("$basic -T $name $fs/data/$name", "$basic $fs/data/$name", "EACCES"),
  NFS("nfs-cp $name $nfs", "nfs-cat $nfs", "ACCES"),
  FUSE("$as cp $name mnt/$name", "$as cat mnt/$name", "Permission denied"),
  /**
   * The archiver holds the store's keys. It carries permissions, and the local disk enforces them.
   */
  ARCHIVE(
      "install -d -o $uid -g $uid in; install -o $uid -g $uid $name in; \"$0\" archive in /data",
      "$as cat restored/$name",
      "Permission denied");

  private static final String PROLOGUE =
      """
      set -ef
      basic="curl -sS --fail-with-body -u key$uid:secret-$uid"
      sigv4="$basic --aws-sigv4 aws:amz:us-east-1:s3 -H x-amz-content-sha256:UNSIGNED-PAYLOAD"
      nfs="nfs://127.0.0.1/data/$name?nfsport=$port&mountport=$port&uid=$uid&gid=$uid"
      as="setpriv --reuid $uid --regid $uid --clear-groups"
      """;

  private final String write;
  private final String read;

  /** What the client prints when it is refused for want of permission. */
  final String denial;

  Way(String write, String read, String denial) {
    this.write = write;
    this.read = read;
    this.denial = denial;
  }

  Result write(Program berth, int uid, String name) {
    return run(write, berth, uid, name);
  }

  Result read(Program berth, int uid, String name) {
    return run(read, berth, uid, name);
  }

  private static Result run(String command, Program berth, int uid, String name) {
    return berth
        .withVariables(Map.of("uid", Integer.toString(uid), "name", name))
        .inShell(PROLOGUE + command)
        .run();
  }
}
