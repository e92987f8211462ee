package dev.berth.blackbox.s3;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.ArgumentsProvider;
import org.junit.jupiter.params.provider.ArgumentsSource;
import org.junit.jupiter.params.support.ParameterDeclarations;

/** Runs a test twice: with a {@link Route} through one node, and with one across two. */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@ParameterizedTest(name = "{0}")
@ArgumentsSource(OnOneNodeAndTwo.Routes.class)
@ExtendWith(OnOneNodeAndTwo.Routes.class)
@interface OnOneNodeAndTwo {
  final class Routes implements ArgumentsProvider, AfterEachCallback {
    @Override
    public Stream<Arguments> provideArguments(
        ParameterDeclarations parameters, ExtensionContext context) {
      Cluster cluster = Cluster.of(context);
      return Stream.of(
          route("one node", cluster.first, cluster.first),
          route("two nodes", cluster.second, cluster.first));
    }

    @Override
    public void afterEach(ExtensionContext context) {
      Cluster.of(context).assertNothingWasLogged();
    }

    private static Arguments route(String name, Server writer, Server reader) {
      return Arguments.of(Named.of(name, new Route(writer, reader, writer.newBucket())));
    }
  }
}
