# Cleans each ZIP in the folder $1 with Info-ZIP, as a user's script would.
mkdir out
for zip in "$1"/*.zip; do
  zip -q -d "$zip" '__MACOSX/*' '*.DS_Store' --out "out/${zip##*/}" || exit
done
