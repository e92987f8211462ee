package dev.berth.gateway.access;

import dev.berth.client.Credentials;
import dev.berth.gateway.access.Acl.Permission;
import dev.berth.gateway.auth.Ids;
import dev.berth.gateway.auth.User;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * All that a bucket says about access, as of one moment.
 *
 * @param labels the bucket's settings
 */
public record BucketRules(Map<String, String> labels) {
  public static final String POLICY = "policy";
  public static final String OWNERSHIP = "ownership";
  public static final String PUBLIC_BLOCK = "public-block";

  private static final String CREATOR = "creator";
  private static final String MADE_BY_S3 = "made-by-s3";
  private static final Set<Action> ON_POLICY =
      Set.of(Action.GET_BUCKET_POLICY, Action.PUT_BUCKET_POLICY, Action.DELETE_BUCKET_POLICY);

  /** Returns the labels of a new bucket. */
  public static Map<String, String> labelsOf(User creator, Acl acl, Optional<Ownership> ownership) {
    Map<String, String> labels = new HashMap<>(acl.labels());
    labels.put(MADE_BY_S3, "yes");
    ownership.ifPresent(kind -> labels.put(OWNERSHIP, kind.s3Name()));
    creator.posix().ifPresent(ids -> labels.put(CREATOR, Ids.format(ids)));
    return labels;
  }

  /** A deny wins; then a policy or an ACL may allow; and what nothing allows is denied. */
  public boolean allows(Attempt attempt) {
    if (attempt.user().isRoot()) {
      return true;
    }
    if (denies(attempt)) {
      return false;
    }
    boolean restricted = blocks(PublicBlock.RESTRICT_BUCKETS) && policy().isPublic();
    return aclsAllow(attempt)
        || ((!restricted || isOwner(attempt.user())) && policy().allows(attempt));
  }

  /**
   * Decides for the file API. In a directory that S3 neither made nor gave to a user, modes say
   * what a key with a uid may do. The owner of a bucket could allow itself anything in it.
   */
  public boolean allowsAsFile(Attempt attempt) {
    User user = attempt.user();
    boolean plainDirectory = label(MADE_BY_S3).isEmpty() && isOwner(User.ROOT);
    boolean needsNoGrant = isOwner(user) || (plainDirectory && user.posix().isPresent());
    return needsNoGrant ? !denies(attempt) : allows(attempt);
  }

  /** Tells whether the policy forbids something. It cannot lock the owner out of itself. */
  public boolean denies(Attempt attempt) {
    return !attempt.user().isRoot()
        && !(isOwner(attempt.user()) && ON_POLICY.contains(attempt.action()))
        && policy().denies(attempt);
  }

  /**
   * Returns whose modes bind a user here. One without a uid takes that of the bucket's creator, who
   * could otherwise read any file in it by making it public.
   */
  public Credentials credentialsOf(User user) {
    return user.posix()
        .or(() -> label(CREATOR).filter(any -> !user.isRoot()).map(Ids::parse))
        .orElse(Credentials.ROOT);
  }

  public Acl acl() {
    return Acl.of(labels);
  }

  /** Returns the ACL that counts for an object with these labels. */
  public Acl aclOf(Map<String, String> objectLabels) {
    return aclsAreOff() ? Acl.privateTo(acl().owner()) : Acl.of(objectLabels);
  }

  /** Returns who will own an object that a user puts, perhaps with a canned ACL. */
  public String ownerOfNew(User writer, Optional<String> cannedAcl) {
    boolean handedOver =
        ownership().equals(Optional.of(Ownership.BUCKET_OWNER_PREFERRED))
            && cannedAcl.equals(Optional.of("bucket-owner-full-control"));
    // All anonymous callers are one, so what one of them owned, anyone could read and grant.
    return aclsAreOff() || handedOver || writer.isAnonymous() ? acl().owner() : writer.name();
  }

  public boolean isOwner(User user) {
    return acl().owner().equals(user.name());
  }

  public Optional<Ownership> ownership() {
    return label(OWNERSHIP).map(Ownership::named);
  }

  public boolean aclsAreOff() {
    return ownership().equals(Optional.of(Ownership.BUCKET_OWNER_ENFORCED));
  }

  public boolean blocks(PublicBlock what) {
    return label(PUBLIC_BLOCK).filter(what::isOnIn).isPresent();
  }

  public boolean isPublic() {
    return policy().isPublic() || effective(acl()).isPublic();
  }

  public Optional<String> label(String name) {
    return Optional.ofNullable(labels.get(name));
  }

  private Policy policy() {
    return label(POLICY).map(Policy::stored).orElse(Policy.NONE);
  }

  private Acl effective(Acl acl) {
    if (aclsAreOff()) {
      return Acl.privateTo(acl().owner());
    }
    return blocks(PublicBlock.IGNORE_ACLS) ? acl.withoutPublicGrants() : acl;
  }

  private boolean aclsAllow(Attempt attempt) {
    User user = attempt.user();
    Acl bucket = effective(acl());
    Optional<Acl> object = attempt.object().map(this::effective);
    Predicate<Permission> onObject =
        permission -> object.filter(acl -> acl.allows(user, permission)).isPresent();
    return switch (attempt.action().needs()) {
      case KEY -> false;
      case BUCKET_OWNER, OBJECT_LOCK, UPLOAD -> isOwner(user);
      case BUCKET_READ -> bucket.allows(user, Permission.READ);
      case BUCKET_WRITE -> bucket.allows(user, Permission.WRITE);
      case BUCKET_READ_ACP -> bucket.allows(user, Permission.READ_ACP);
      case BUCKET_WRITE_ACP -> bucket.allows(user, Permission.WRITE_ACP);
      case EITHER_OWNER -> isOwner(user) || onObject.test(Permission.FULL_CONTROL);
      case OBJECT_READ -> onObject.test(Permission.READ);
      case OBJECT_READ_ACP -> onObject.test(Permission.READ_ACP);
      case OBJECT_WRITE_ACP -> onObject.test(Permission.WRITE_ACP);
    };
  }
}
