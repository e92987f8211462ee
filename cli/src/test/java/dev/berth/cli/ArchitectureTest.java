package dev.berth.cli;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.AccessTarget;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.ArchRule;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the modules to their order. It lives here because only this module sees them all. */
class ArchitectureTest {
  /** Each module may use those that it names, and what they use. */
  private static final Map<String, List<String>> USES =
      Map.of(
          "prt", List.of(),
          "journal", List.of("prt"),
          "lease", List.of("prt"),
          "metatable", List.of("journal"),
          "client", List.of("metatable", "lease"),
          "archive", List.of("client"),
          "maintenance", List.of("client"),
          "gateway", List.of("client"),
          "bridge", List.of("client"),
          "cli", List.of("archive", "maintenance", "gateway", "bridge"));

  /** What a seeded test cannot replay. */
  private static final Set<String> AMBIENT =
      Set.of(
          "java.lang.System.nanoTime",
          "java.lang.System.currentTimeMillis",
          "java.time.Instant.now",
          "java.time.Clock.systemUTC",
          "java.lang.Math.random",
          "java.util.Random.<init>",
          "java.util.UUID.randomUUID",
          "java.util.concurrent.ThreadLocalRandom.current",
          "java.lang.Thread.<init>",
          "java.lang.Thread.sleep");

  private static final JavaClasses BERTH =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .withImportOption(location -> !location.contains("-tests.jar"))
          .importPackages("dev.berth");

  @Test
  void everyClassBelongsToAModule() {
    classes().should().resideInAnyPackage(sharedAnd(USES.keySet().stream())).check(BERTH);
  }

  @Test
  void modulesUseOnlyThoseBelowThem() {
    for (String module : USES.keySet()) {
      mayUseOnly(sharedAnd(withAllItUses(module)), packageOf(module)).check(BERTH);
    }
    mayUseOnly(new String[] {"dev.berth"}, "dev.berth").check(BERTH);
  }

  @Test
  void frontEndsUseOnlyThePublicApiAndWhatIsKeptForThem() {
    List<String> frontEnds = List.of("archive", "gateway", "bridge", "cli");
    List<String> allowed = new ArrayList<>(List.of("dev.berth", "dev.berth.client"));
    frontEnds.forEach(module -> allowed.add(packageOf(module)));
    allowed.add("dev.berth.maintenance");
    allowed.add("dev.berth.client.serving");
    // It knows nothing of volumes, and every module that walks a large tree needs it.
    allowed.add("dev.berth.prt.scratch");
    for (String module : frontEnds) {
      List<String> own = new ArrayList<>(allowed);
      if (module.equals("cli") || module.equals("gateway")) {
        // It knows nothing of volumes either. The benchmark signs with it, and the gateway checks.
        own.add("dev.berth.prt.s3");
      }
      mayUseOnly(own.toArray(String[]::new), packageOf(module)).check(BERTH);
    }
  }

  @Test
  void theCoreTakesTimeChanceAndThreadsFromItsScheduler() {
    for (String module : List.of("journal", "lease", "metatable", "client", "maintenance")) {
      usesNothingAmbient(packageOf(module)).check(BERTH);
    }
  }

  @Test
  void theRulesCatchAnOffender() {
    JavaClasses offender = new ClassFileImporter().importClasses(Offender.class);
    ArchRule ambient = usesNothingAmbient("dev.berth.cli");
    ArchRule layers = mayUseOnly(new String[] {"dev.berth.cli"}, "dev.berth.cli");
    assertThat(ambient.evaluate(offender).getFailureReport().getDetails()).hasSize(4);
    assertThat(layers.evaluate(offender).getFailureReport().toString()).contains("MemoryStore");
  }

  static final class Offender {
    List<Object> offend() {
      LongSupplier clock = System::nanoTime;
      Class<?> internal = dev.berth.prt.store.MemoryStore.class;
      return List.of(clock, Instant.now(), new Random(), new Thread(() -> {}), internal);
    }
  }

  private static ArchRule mayUseOnly(String[] allowed, String user) {
    return noClasses()
        .that()
        .resideInAPackage(user)
        .should()
        .dependOnClassesThat(resideInAPackage("dev.berth..").and(resideOutsideOfPackages(allowed)))
        .allowEmptyShould(true);
  }

  private static ArchRule usesNothingAmbient(String user) {
    return noClasses()
        .that()
        .resideInAPackage(user)
        // These are the real world behind two injected interfaces, as SystemScheduler is.
        .and()
        .resideOutsideOfPackages("dev.berth.client.net", "dev.berth.lease.zookeeper")
        .should()
        .accessTargetWhere(describe("is one of " + AMBIENT, ArchitectureTest::isAmbient))
        .allowEmptyShould(true);
  }

  private static boolean isAmbient(JavaAccess<?> access) {
    AccessTarget target = access.getTarget();
    return AMBIENT.contains(target.getOwner().getName() + "." + target.getName());
  }

  private static Stream<String> withAllItUses(String module) {
    return Stream.concat(
        Stream.of(module), USES.get(module).stream().flatMap(ArchitectureTest::withAllItUses));
  }

  private static String[] sharedAnd(Stream<String> modules) {
    return Stream.concat(Stream.of("dev.berth"), modules.map(ArchitectureTest::packageOf))
        .toArray(String[]::new);
  }

  private static String packageOf(String module) {
    return "dev.berth." + module + "..";
  }
}
