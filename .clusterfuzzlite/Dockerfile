FROM gcr.io/oss-fuzz-base/base-builder:ubuntu-24-04
COPY . $SRC/mbconform
WORKDIR $SRC/mbconform
RUN ci/setup build
COPY .clusterfuzzlite/build.sh $SRC/
