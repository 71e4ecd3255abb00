"""Versions of a program, each an edit away from the one before: for a cache that keeps code from one to the next.

A project is a few files whose definitions each have some forms. The loops are long enough to turn hot, and the last
line fails, so that a message shows a place. `mutated` instead edits any text blindly.
"""

import re

# By the kind of edit. The first form is where a project starts, and "" is no definition at all.
FORMS = {
    "constant": {
        "scale": ["scale: 3", "scale: 4", "scale: 2.5", "scale: 3e9", 'scale: len("abcde")'],
        "steps": ["steps: {1,2,3}", "steps: {1,2,4}", "steps: {1,.5,3,4}", "steps: range(1,scale)"],
        "origin": ["origin: vec{x:0,y:0}", "origin: vec{x:1,y:0}", "origin: vec{x:.5,y:2}"],
        "label": ['label: "n"', 'label: "m"', 'label: "é日"'],
    },
    "body": {
        "weight": [
            *["weight: ?(i){mod(i*scale,7)}", "weight: ?(i){mod(i*scale,5)}", "weight: ?(i){i=33: .5, mod(i,7)}"],
            *["weight: ?(i){at(steps,mod(i,3))}", "weight: ?(i){i<2: i, weight(div(i,2))+1}"],
            'weight: ?(i){i=17: right(print("seen"),1), mod(i,4)}',
        ],
        "order": ["order: ?(v){v.x}", "order: ?(v){-v.y}", "order: ?(v){str(v.x)}"],
        "chosen": ["chosen: weight", "chosen: ?(i){i+1}", "chosen: max(3)", "chosen: ?(k,i){k*i}(scale)"],
        "total": [
            "total: ?(vs){sum(map(filter(vs,?(v){v.x>1}),?(v){v.x*v.y}))}",
            "total: ?(vs){sum(map(filter(vs,?(v){v.x>2}),?(v){v.x*v.y}))}",
            "total: ?(vs){fold(vs,0,?(a,v){a+order(v)})}",
        ],
        "doom": [
            *["doom: ?(i){at(steps,i)}", "doom: ?(i){i>99: 0, at(steps,i)}", "doom: ?(i){i<3: 1, sqrt(label)}"],
            *["doom: ?(i){at(steps,i)>0: 1, 2}", "doom: ?(i){i<3: 1, i>50: 2}", "doom: ?(i){i<3: 1, 'spent'}"],
        ],
    },
    "operator": {
        "plus": [
            "vec+vec: ?(a,b){point(a.x+b.x,a.y+b.y)}",
            "vec+vec: ?(a,b){point(a.x+b.y,a.y+b.x)}",
            "vec+?: ?(a,b){a}",
            "",
        ],
        "less": ["", "vec<vec: ?(a,b){a.x<b.x}", "vec<vec: ?(a,b){a.y>b.y}"],
        "times": ["", "", "_num*_num: ?(a,b){a+b}", "_str+_num: ?(a,b){len(a)-b}"],
    },
    "validator": {
        "is_vec": ["", "is_vec: ?(v){v.x>=0}", "is_vec: ?(v){v.x/=5}", "is_vec: ?(v){_true}"],
        "is_tally": ["", "is_tally: ?(t){t.count<30}"],
    },
    "member": {
        "point": [
            *["point: ?(x,y){vec{x:x,y:y}}", "point: ?(x,y){vec{y:y,x:x}}", "point: ?(x,y){vec{x:x,y:y,z:x}}"],
            *["point: ?(x,y){vec{x:x,y:y/2}}", "point: ?(x,y){x=3: vec{x:x,y:y,z:0}, vec{x:x,y:y}}"],
            "point: ?(x,y){x=2: spot{x:x,y:y}, vec{x:x,y:y}}",
        ],
        "empty": [
            *["empty: ?(n){tally{count:0,cells:repeat(0,n)}}", "empty: ?(n){tally{cells:repeat(0,n),count:.5}}"],
            *['empty: ?(n){tally{count:0,cells:repeat(0,n),name:"t"}}', "empty: ?(n){tally{count:0,cells:{1,.5,3e9}}}"],
        ],
    },
    "import": {"import": ["@first", "@second"]},
    "library name": {
        "max": ["", "max: ?(a,b){a-b}"],
        "mod": ["", "", "mod: ?(a,b){a<b: floor(a), 1}"],
        "sum": ["", "sum: ?(xs){len(xs)}"],
        "filter": ["", "filter: ?(xs,f){xs}"],
    },
    "cold code": {
        "spare": ["", "spare: ?(x){vec{y:x,x:x}}", "spare: ?(x){vec{x:label}}", "spare: ?(x){map(x,weight)}"]
    },
}
KINDS = [*FORMS, "layout", "undone"]
FIXED = {
    "points": "points: ?(n){tabulate(n,?(i){point(weight(i),bonus(i))})}",
    "walk": "walk: ?(vs){fold(vs,origin,?(a,v){a+v})}",
    "note": "note: ?(t,i){k: mod(i,3); t.{count:t.count+1,cells:set(t.cells,k,max(at(t.cells,k),chosen(i)))}}",
    "vectors": 'vectors: ?(vs){len(filter(vs,?(v){type(v)="vec"}))}',
}
IMPORTED = {"first.fx": "bonus: ?(i){mod(i,4)}", "second.fx": "\nbonus: ?(i){i>40: label, mod(i,3)-1}"}
MAIN = """
report: ?(n){vs: points(n); {walk(vs), total(vs), vectors(vs), head(sort_by(vs,order)), head(vs)<last(vs), label+n}};
{report(45)}; {for(0,150,empty(3),note)}; {report(60)};
for(0,40,0,?(a,i){doom(mod(i,3))+a})+doom(7)
"""
OTHER_MAIN = "{total(points(70)), for(0,200,empty(3),note).cells};\ndoom(9)"
WORD = re.compile(r"(?<![\w.])\d+(?![\w.])|(?<=[\w)])(?:[+*<>]|-)(?=[\w(])|\b(?:min|max|head|last|_true|_false)\b")
SIBLINGS = [["+", "-", "*"], ["<", ">"], ["min", "max"], ["head", "last"], ["_true", "_false"]]


def versions(random, kinds):
    """The files of each, by their names: first as they start, and then after an edit of each of those kinds."""
    definitions = FIXED | {name: forms[0] for group in FORMS.values() for name, forms in group.items()}
    history = [definitions]
    for kind in kinds:
        definitions = dict(history[-1])
        if kind == "undone":
            definitions = history[max(len(history) - 2, 0)]
        elif kind == "layout":
            moved = random.choice([name for name, text in definitions.items() if text])
            definitions[moved] = "\n// Moved.\n  " + definitions.pop(moved).replace("){", "){\n ")
        else:
            name, forms = random.choice([*FORMS[kind].items()])
            definitions[name] = random.choice([each for each in forms if each != definitions[name]])
        history.append(definitions)
    return [files_of(each) for each in history]


def files_of(definitions):
    """Two programs share the rest."""
    shared = "".join(f"{text};\n" for text in definitions.values() if text)
    return IMPORTED | {"shared.fx": shared, "main.fx": "@shared;" + MAIN, "other.fx": "@shared;\n" + OTHER_MAIN}


def mutated(source, random):
    """With another number, operator or library function in a place or two. It may be a program no more."""
    for _ in range(random.randint(1, 2)):
        if words := [*WORD.finditer(source)]:
            word = random.choice(words)
            others = next((each for each in SIBLINGS if word[0] in each), ["0", "1", "2", "3", "7"])
            new = random.choice([each for each in others if each != word[0]])
            source = source[: word.start()] + new + source[word.end() :]
    return source
