package dev.berth.gateway.s3;

import dev.berth.gateway.access.Acl;
import dev.berth.gateway.access.BucketRules;
import dev.berth.gateway.access.Ownership;
import dev.berth.gateway.auth.User;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.keys.StoredObject;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Reading and replacing ACLs, and the ownership controls that can turn them off. */
final class Acls {
  private static final String GRANTEE =
      "xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xsi:type=\"%s\"";

  private Acls() {}

  static Reply ofBucket(S3Call call) {
    return reply(call.rules().acl());
  }

  static Reply putOnBucket(S3Call call) {
    call.bucket().set(new AclInput(call).replacing(call.rules().acl()).labels());
    return Reply.ok();
  }

  static Reply ofObject(S3Call call) {
    return reply(call.rules().aclOf(object(call).metadata().notes()));
  }

  static Reply putOnObject(S3Call call) {
    StoredObject object = object(call);
    Acl acl = new AclInput(call).replacing(call.rules().aclOf(object.metadata().notes()));
    call.bucket().annotate(object, Acl.GRANTS_LABEL, acl.grantsText());
    return Reply.ok();
  }

  /** Returns the settings that give a new bucket its owner, ACL and ownership controls. */
  private static Map<String, String> forNewBucket(S3Call call) {
    String owner = call.user().name();
    Acl acl = new AclInput(call).fromHeaders(owner, owner).orElse(Acl.privateTo(owner));
    Optional<Ownership> ownership =
        call.request().header("x-amz-object-ownership").map(Ownership::named);
    ownership.ifPresent(kind -> checkAgreement(kind, acl));
    return BucketRules.labelsOf(call.user(), acl, ownership);
  }

  /** Creating a bucket that one has succeeds, unless that would seem to have changed its ACL. */
  static void createBucket(S3Call call, Map<String, String> otherSettings) {
    Map<String, String> settings = new HashMap<>(otherSettings);
    settings.putAll(forNewBucket(call));
    String name = call.address().bucket();
    User user = call.user();
    if (call.buckets().find(name).isEmpty()) {
      if (!user.createsBuckets()) {
        throw ErrorCode.ACCESS_DENIED.because("This key may not create buckets.");
      }
      if (call.buckets().create(name, settings, call.call().caller().credentials())) {
        return;
      }
    }
    Acl asked = Acl.of(settings);
    Predicate<BucketRules> willDo =
        rules ->
            rules.isOwner(user)
                ? rules.acl().equals(asked)
                : user.isRoot() && asked.grantsOnly(user.name());
    if (call.buckets().find(name).isEmpty() || !willDo.test(call.rules())) {
      throw ErrorCode.BUCKET_ALREADY_EXISTS.because(
          "The name is that of a file, of another user's bucket, or of one with another ACL.");
    }
  }

  static Reply ownership(S3Call call) {
    Ownership kind =
        call.rules()
            .ownership()
            .orElseThrow(
                () -> ErrorCode.NO_OWNERSHIP_CONTROLS.because("The bucket has no such controls."));
    return Xml.document("OwnershipControls")
        .nest("Rule", rule -> rule.add("ObjectOwnership", kind.s3Name()))
        .reply();
  }

  static Reply putOwnership(S3Call call) {
    XmlInput rule = call.xmlBody("OwnershipControls").children("Rule", 1).get(0);
    Ownership kind = Ownership.named(rule.requiredText("ObjectOwnership"));
    checkAgreement(kind, call.rules().acl());
    call.bucket().set(BucketRules.OWNERSHIP, kind.s3Name());
    return Reply.ok();
  }

  /** Returns what writes the contents of an Owner, Initiator or Grantee element. */
  static Consumer<Xml> user(String name) {
    return xml -> xml.add("ID", name).add("DisplayName", name);
  }

  private static StoredObject object(S3Call call) {
    return Versions.addressed(call, call.bucket());
  }

  private static void checkAgreement(Ownership kind, Acl acl) {
    if (kind == Ownership.BUCKET_OWNER_ENFORCED && !acl.grantsOnly(acl.owner())) {
      throw ErrorCode.INVALID_BUCKET_ACL_WITH_OWNERSHIP.because(
          "With BucketOwnerEnforced the bucket's ACL may grant nothing to others.");
    }
  }

  private static Reply reply(Acl acl) {
    return Xml.document("AccessControlPolicy")
        .nest("Owner", user(acl.owner()))
        .nest(
            "AccessControlList",
            list ->
                acl.grants().stream()
                    .sorted(Comparator.comparing(grant -> !grant.isForGroup()))
                    .forEach(grant -> list.nest("Grant", xml -> describe(grant, xml))))
        .reply();
  }

  private static void describe(Acl.Grant grant, Xml xml) {
    if (grant.isForGroup()) {
      xml.nest("Grantee", GRANTEE.formatted("Group"), group -> group.add("URI", grant.grantee()));
    } else {
      xml.nest("Grantee", GRANTEE.formatted("CanonicalUser"), user(grant.grantee()));
    }
    xml.add("Permission", grant.permission().name());
  }
}
